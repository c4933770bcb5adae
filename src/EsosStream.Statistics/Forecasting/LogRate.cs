namespace EsosStream.Statistics.Forecasting;

/// <summary>The logarithm of a Poisson rate under a normal prior.</summary>
internal static class LogRate
{
    private const double Settled = 1e-4;
    private const int MostRounds = 50;

    /// <summary>
    /// The quantile, at a standard normal score, of the density exp(failures x - expected e^x - precision (x - mean)² / 2).
    /// It takes the signed root of the deviance as normal, less its bias. Unlike a rejection sampler, it is a smooth
    /// function of every argument.
    /// </summary>
    public static double Quantile(double failures, double expected, double mean, double precision, double score)
    {
        if (expected < 1e-200)
        {
            return mean + (failures / precision) + (score / Math.Sqrt(precision));
        }

        // At the mode, the data's curvature is w times the prior's, where w + ln w = target.
        double offset = Math.Log(expected / precision), target = offset + mean + (failures / precision);
        double logW = target > 1 ? Math.Log(target) : target, w = target > 1 ? target : Math.Exp(target);
        for (int round = 0; round < MostRounds; round++)
        {
            double step = (w + logW - target) / (w + 1);
            w = Math.Exp(logW -= step);
            if (step < Settled)
            {
                break;
            }
        }

        double deviation = 1 / Math.Sqrt(precision * (w + 1)), skew = w / (w + 1);
        double root = score - (skew * deviation / 3), y = root * deviation;
        if (Math.Abs(y) < 0.001)
        {
            return logW - offset + y - (skew * y * y / 6);
        }

        // Solves w (e^y - 1 - y) + y² / 2 = drop on the side of the root.
        double drop = root * root / (2 * precision);
        y = y > 1 ? Math.Min(y, Math.Log(1 + y + (drop / w))) : y - (skew * y * y / 6);
        for (int round = 0; round < MostRounds; round++)
        {
            double grown = Math.Exp(y) - 1, step = ((w * (grown - y)) + (y * y / 2) - drop) / ((w * grown) + y);
            y -= step;
            if (Math.Abs(step) < Settled)
            {
                break;
            }
        }

        return logW - offset + y;
    }
}
