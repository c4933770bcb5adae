using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Analysis;

/// <summary>The ages, in time units, that bound a failure-free period. It sees only components that have one.</summary>
internal sealed class AgeRange(Fleet fleet) : ExposureObserver(fleet, fleet.BaselinesAt(BaselineFit.None))
{
    // By component; null until it has failed.
    private readonly double?[] youngestFailures = new double?[fleet.Components.Count];
    private double oldest;

    /// <summary>The least age at which any component failed; null if none has.</summary>
    public double? YoungestFailure => youngestFailures.Min();

    /// <summary>Whether any component ran beyond that age, by more than rounding.</summary>
    public bool OutlivedYoungestFailure => YoungestFailure is { } age && oldest > age * (1 + 1e-12);

    /// <summary>The least cumulative hazard at which a component failed; null if there is no finite one.</summary>
    public double? LeastHazardAtFailure(IReadOnlyList<Baseline> baselines)
    {
        double? least = youngestFailures
            .Select((youngest, component) => youngest is { } age ? baselines[component].Cumulative(age) : (double?)null)
            .Min();
        return least is { } hazard && double.IsFinite(hazard) ? hazard : null;
    }

    public override void Failed(SystemState state, int component)
    {
        if (Fleet.Baselines[component].FitLocation)
        {
            double age = state.Age(Fleet, component);
            youngestFailures[component] = Math.Min(youngestFailures[component] ?? age, age);
        }
    }

    private protected override void Gather(SystemState state, in Stretch stretch)
    {
        if (Fleet.Baselines[stretch.Component].FitLocation)
        {
            oldest = Math.Max(oldest, stretch.ToAge);
        }
    }
}
