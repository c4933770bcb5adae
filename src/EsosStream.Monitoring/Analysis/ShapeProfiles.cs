using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>The components that share a fitted shape, and its profile likelihood.</summary>
internal sealed record ShapeGroup(WeibullProfile Profile, int[] Components);

/// <summary>
/// Gathers the profile likelihood of each shape that is to be fitted: the fleet's, and each component's own.
/// </summary>
internal sealed class ShapeProfiles : ExposureObserver
{
    // By component. A profile is null where no shape is fitted.
    private readonly WeibullProfile?[] profiles;
    private readonly double[] exposedFromAge;

    /// <param name="failureFreeAge">Until this age, in time units, a located component gathers no exposure.</param>
    public ShapeProfiles(Fleet fleet, double failureFreeAge)
        : base(fleet, fleet.BaselinesAt(BaselineFit.None))
    {
        WeibullProfile NewProfile() => new(fleet.Components.Count, fleet.Design.Levels);

        WeibullProfile shared = NewProfile();
        profiles =
        [
            .. fleet.Baselines.Select(spec =>
                spec switch
                {
                    { FitShape: false } => null,
                    { Shared: true } => shared,
                    _ => NewProfile(),
                }
            ),
        ];
        exposedFromAge = [.. fleet.Baselines.Select(spec => spec.FitLocation ? failureFreeAge : 0)];
    }

    public IEnumerable<ShapeGroup> Groups =>
        Enumerable
            .Range(0, profiles.Length)
            .Where(component => profiles[component] is not null)
            .GroupBy(component => profiles[component]!)
            .Select(group => new ShapeGroup(group.Key, [.. group]));

    /// <summary>The greatest age seen, in time units.</summary>
    public double Oldest { get; private set; }

    public override void Failed(SystemState state, int component) =>
        profiles[component]?.AddFailure(component, state.OutCount, state.Age(Fleet, component));

    private protected override void Gather(SystemState state, in Stretch stretch)
    {
        if (profiles[stretch.Component] is not { } profile)
        {
            return;
        }

        double fromAge = Math.Max(exposedFromAge[stretch.Component], stretch.FromAge);
        profile.AddExposure(stretch.Component, stretch.OutCount, fromAge, stretch.ToAge);
        Oldest = Math.Max(Oldest, stretch.ToAge);
    }
}
