namespace EsosStream.Statistics.Baselines;

/// <summary>How a component's hazard depends on its age, before any multiplier. Ages are in time units.</summary>
public abstract record Baseline
{
    /// <summary>The hazard when it is the same at every age, otherwise null.</summary>
    public virtual double? ConstantRate => null;

    /// <summary>The cumulative hazard H.</summary>
    public abstract double Cumulative(double age);

    /// <summary>The logarithm of the hazard; negative infinity where no failure can happen.</summary>
    public abstract double LogHazard(double age);

    /// <summary>The inverse of <see cref="Cumulative"/>: the latest age at which H has this value.</summary>
    public abstract double AgeAt(double cumulative);

    /// <summary>H(age + duration) - H(age), never negative.</summary>
    public virtual double Over(double age, double duration) =>
        Math.Max(0, Cumulative(age + duration) - Cumulative(age));
}
