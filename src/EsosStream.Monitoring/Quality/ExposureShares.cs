using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Quality;

/// <summary>Finds the system with the most exposure, without keeping the others.</summary>
internal sealed class ExposureShares : ExposureObserver
{
    private readonly ExposureShare[] byComponent;

    public ExposureShares(Fleet fleet, IReadOnlyList<Baseline> baselines)
        : base(fleet, baselines)
    {
        Dictionary<Baseline, ExposureShare> byBaseline = baselines
            .Zip(fleet.Components, (baseline, name) => (Baseline: baseline, Name: name))
            .GroupBy(component => component.Baseline, component => component.Name)
            .ToDictionary(names => names.Key, names => new ExposureShare([.. names]));
        byComponent = [.. baselines.Select(baseline => byBaseline[baseline])];
        ByBaseline = [.. byComponent.Distinct()];
    }

    /// <summary>Exposures under different baselines have different units, so they are not added up.</summary>
    public ExposureShare[] ByBaseline { get; }

    public override void Failed(SystemState state, int component) => byComponent[component].Add(new(1, 0), default);

    public override void Finished(string system, SystemState state)
    {
        foreach (ExposureShare share in ByBaseline)
        {
            share.Finish(system);
        }
    }

    private protected override void Gather(SystemState state, in Stretch stretch) =>
        byComponent[stretch.Component].Add(new Tally(0, stretch.Exposure()), stretch.Ageing);
}
