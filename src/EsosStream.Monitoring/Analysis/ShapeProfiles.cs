using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>Gathers the profile likelihood of each shape that is to be fitted: the fleet's own, and each component's that has one.</summary>
internal sealed class ShapeProfiles : TimelineObserver
{
    private readonly Fleet fleet;
    private readonly double[] exposedFrom;
    private readonly WeibullProfile?[] profiles;

    public ShapeProfiles(Fleet fleet, double failureFreeAge)
    {
        var shared = new WeibullProfile(fleet.Components.Count, fleet.Design.Levels);
        this.fleet = fleet;
        exposedFrom = [.. fleet.Baselines.Select(spec => spec.FitLocation ? failureFreeAge : 0)];
        profiles =
        [
            .. fleet.Baselines.Select(spec =>
                !spec.FitShape ? null
                : spec.Shared ? shared
                : new(fleet.Components.Count, fleet.Design.Levels)
            ),
        ];
    }

    public IEnumerable<(WeibullProfile Profile, int[] Components)> Groups =>
        profiles
            .OfType<WeibullProfile>()
            .Distinct()
            .Select(profile =>
                (
                    profile,
                    Enumerable.Range(0, profiles.Length).Where(component => profiles[component] == profile).ToArray()
                )
            );

    /// <summary>The greatest age seen, in time units.</summary>
    public double Oldest { get; private set; }

    public override void Exposed(SystemState state, Duration length)
    {
        for (int component = 0; component < profiles.Length; component++)
        {
            if (profiles[component] is { } profile && !state.IsOut(component))
            {
                double to = fleet.InUnits(state.AgeOf(component) + length);
                profile.AddExposure(
                    component,
                    state.OutCount,
                    Math.Max(exposedFrom[component], state.Age(fleet, component)),
                    to
                );
                Oldest = Math.Max(Oldest, to);
            }
        }
    }

    public override void Failed(SystemState state, int component) =>
        profiles[component]?.AddFailure(component, state.OutCount, state.Age(fleet, component));
}
