using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Forecasting;

/// <summary>One of the normal distributions in a mixture.</summary>
internal readonly record struct NormalShare(double Share, double Mean, double Deviation);

internal sealed record NormalMixture(NormalShare[] Members)
{
    /// <summary>A quantile of the posterior under a normal likelihood. It is continuous in every argument.</summary>
    /// <param name="pull">The likelihood's mean times its precision, which may be 0.</param>
    public double Quantile(double pull, double precision, double chance)
    {
        (double Log, double Mean, double Deviation) Update(NormalShare prior)
        {
            double own = 1 / (prior.Deviation * prior.Deviation);
            double mean = (pull + (own * prior.Mean)) / (own + precision);
            double deviation = 1 / Math.Sqrt(own + precision);
            double fit = ((own + precision) * mean * mean) - (own * prior.Mean * prior.Mean);
            return (Math.Log(prior.Share * deviation / prior.Deviation) + (fit / 2), mean, deviation);
        }

        (double Log, double Mean, double Deviation)[] members = Array.ConvertAll(Members, Update);
        double most = members.Max(member => member.Log);
        double Excess(double value) =>
            members.Sum(one => Math.Exp(one.Log - most) * (Normal.CDF(one.Mean, one.Deviation, value) - chance));

        double[] quantiles = Array.ConvertAll(members, member => Normal.InvCDF(member.Mean, member.Deviation, chance));
        return Brent.TryFindRoot(Excess, quantiles.Min() - 1e-6, quantiles.Max() + 1e-6, 1e-9, 100, out double root)
            ? root
            : quantiles[0];
    }
}
