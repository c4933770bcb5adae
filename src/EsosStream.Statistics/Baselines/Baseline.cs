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
    public virtual double Over(double age, double duration)
    {
        double before = Cumulative(age);
        double after = Cumulative(age + duration);
        if (double.IsPositiveInfinity(after))
        {
            return duration > 0 ? after : 0;
        }

        // A short stretch late in life would cancel to nothing in the difference, so it takes the hazard at its middle.
        bool cancels = before > 0 && after - before < 1e-6 * before;
        return cancels ? duration * Math.Exp(LogHazard(age + (duration / 2))) : after - before;
    }

    /// <summary>The inverse of <see cref="Over"/>: how long it takes from this age for H to grow by so much.</summary>
    public double TimeToGather(double age, double cumulative) => Math.Max(0, AgeAt(Cumulative(age) + cumulative) - age);

    /// <summary>(shape - 1) ln x, which is 0 at shape 1 even where x is 0.</summary>
    private protected static double LogPower(double x, double shape) => shape == 1 ? 0 : (shape - 1) * Math.Log(x);
}
