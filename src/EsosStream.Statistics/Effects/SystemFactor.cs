namespace EsosStream.Statistics.Effects;

/// <summary>What a system's own failures say of its lognormal factor, by adaptive Gauss-Hermite quadrature.</summary>
/// <remarks>Laplace's approximation, which is this with one node, is biased where systems have few failures.</remarks>
/// <param name="LogLikelihood">
/// The logarithm of the prior mean of <c>factor^observed * exp(-factor * expected)</c>.
/// </param>
internal readonly record struct SystemFactor(double LogLikelihood, double Mean, double Variance, Estimate Log)
{
    private static ReadOnlySpan<double> Nodes =>
        [0, 1.0232556637891326, 2.07684797867783, 3.20542900285647, 4.512745863399783];

    private static ReadOnlySpan<double> Weights =>
        [0.4063492063492063, 0.24409750289493953, 0.04991640676521787, 0.002789141321231769, 2.2345844007746607e-5];

    /// <param name="spread">The standard deviation of the log factors of all systems.</param>
    public static SystemFactor Of(double observed, double expected, double spread)
    {
        if (spread == 0)
        {
            return new(-expected, 1, 0, default);
        }

        double precision = 1 / (spread * spread);
        double mode = Mode(observed, expected, precision);
        double atMode = Math.Exp(mode);
        double fitted = expected * atMode;
        double width = 1 / Math.Sqrt(fitted + precision);

        // Moments of the distance from the mode, in the logarithm and in the factor, which keeps their digits.
        (double mass, double log, double logSquare, double rise, double riseSquare) = (0, 0, 0, 0, 0);
        for (int index = 1 - Nodes.Length; index < Nodes.Length; index++)
        {
            double offset = Math.Sign(index) * Nodes[Math.Abs(index)] * width;
            double gain = Math.Exp(offset) - 1;
            double weight = Weights[Math.Abs(index)] * Math.Exp(fitted * (offset + (offset * offset / 2) - gain));
            mass += weight;
            log += weight * offset;
            logSquare += weight * offset * offset;
            rise += weight * gain;
            riseSquare += weight * gain * gain;
        }

        double peak = (observed * mode) - fitted - (precision * mode * mode / 2);
        double logLikelihood = peak + Math.Log(mass * width / spread);
        var estimate = new Estimate(mode + (log / mass), (logSquare - (log * log / mass)) / mass);
        if (fitted < precision)
        {
            double variance = atMode * atMode * (riseSquare - (rise * rise / mass)) / mass;
            return new(logLikelihood, atMode * (1 + (rise / mass)), variance, estimate);
        }

        // With many failures the fit needs a small difference of these two moments. Stein's identity gives it exactly.
        double total = observed - (precision * estimate.Log);
        double information = precision * (1 - (precision * estimate.Variance));
        return new(logLikelihood, total / expected, (total - information) / (expected * expected), estimate);
    }

    // The slope is concave, so Newton's steps from above the root never overshoot.
    private static double Mode(double observed, double expected, double precision)
    {
        double mode = observed > expected ? Math.Min(Math.Log(observed / expected), observed / precision) : 0;
        for (int iteration = 0; iteration < 100; iteration++)
        {
            double fitted = expected * Math.Exp(mode);
            double step = (observed - fitted - (precision * mode)) / (fitted + precision);
            mode += step;
            if (Math.Abs(step) < 1e-6)
            {
                break;
            }
        }

        return mode;
    }
}
