using EsosStream.Statistics.Baselines;
using MathNet.Numerics;

namespace EsosStream.Statistics.Estimation;

public enum LifeFamily
{
    Weibull,
    Lognormal,
}

/// <summary>95% profile-likelihood bounds, which allow for the doubt in both parameters.</summary>
/// <param name="Shape">The bounds of the shape.</param>
/// <param name="Scale">The bounds of the scale.</param>
/// <param name="MeanLife">The bounds of the mean life.</param>
/// <param name="B10">The bounds of the age by which a tenth have failed.</param>
public sealed record LifeBounds(Bounds Shape, Bounds Scale, Bounds MeanLife, Bounds B10);

/// <summary>The life of a new part while no other is out, in time units of running.</summary>
/// <param name="Shape">A Weibull's shape, or a lognormal's sigma.</param>
/// <param name="Scale">The age by which 63.2% have failed for a Weibull, and half for a lognormal, whose mu is its logarithm.</param>
/// <param name="MeanLife">The mean age at failure.</param>
/// <param name="B10">The age by which a tenth have failed.</param>
/// <param name="Bounds">The 95% bounds of these four.</param>
/// <param name="LogLikelihood">Of two families fitted to the same ages, the higher fits better.</param>
public sealed record LifeFit(
    double Shape,
    double Scale,
    double MeanLife,
    double B10,
    LifeBounds Bounds,
    double LogLikelihood
);

/// <summary>A life whose logarithm is <c>Mu</c> plus <c>Sigma</c> times the family's standard variable.</summary>
internal readonly record struct Life(LifeFamily Family, double Mu, double Sigma)
{
    public Baseline Baseline => Family == LifeFamily.Weibull ? new Weibull(Shape, Scale) : new Lognormal(Mu, Sigma);

    public double Shape => Family == LifeFamily.Weibull ? 1 / Sigma : Sigma;

    public double Scale => Math.Exp(Mu);

    public double Mean =>
        Math.Exp(Mu + (Family == LifeFamily.Weibull ? SpecialFunctions.GammaLn(1 + Sigma) : Sigma * Sigma / 2));

    public double B10 => Baseline.AgeAt(-Math.Log(0.9));
}
