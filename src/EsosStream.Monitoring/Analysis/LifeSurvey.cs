using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>Gathers the ages of the components that share each fitted life: the fleet's, and each one's own.</summary>
internal sealed class LifeSurvey : ExposureObserver
{
    // By component; null where no life is fitted.
    private readonly LifeData?[] ages;

    private LifeSurvey(Fleet fleet, Predicate<BaselineSpec> wanted)
        : base(fleet, fleet.BaselinesAt(BaselineFit.None))
    {
        LifeData NewData() => new(fleet.Components.Count, fleet.Design.Levels);

        LifeData shared = NewData();
        ages =
        [
            .. fleet.Baselines.Select(spec =>
                !wanted(spec) ? null
                : spec.Shared ? shared
                : NewData()
            ),
        ];
    }

    /// <summary>One pass, or none if no component's baseline is wanted.</summary>
    public static IEnumerable<(LifeData Ages, int[] Components)> Of(
        FleetHistory history,
        Predicate<BaselineSpec> wanted
    )
    {
        var survey = new LifeSurvey(history.Fleet, wanted);
        int[] surveyed = [.. Enumerable.Range(0, survey.ages.Length).Where(one => survey.ages[one] is not null)];
        if (surveyed.Length > 0)
        {
            history.ReplayRunning(survey);
        }

        return surveyed.GroupBy(one => survey.ages[one]!, (data, components) => (data, components.ToArray()));
    }

    /// <summary>A life with a failure-free period has a third parameter, so it is left out.</summary>
    public static LifeRow[] Rows(FleetHistory history) =>
        [
            .. Of(history, spec => spec.FitsLife && !spec.FitLocation)
                .OrderByDescending(group => history.Fleet.Baselines[group.Components[0]].Shared)
                .Select(group => LifeRow.Of(history.Fleet, group.Components, group.Ages)),
        ];

    public override void Failed(SystemState state, int component) =>
        ages[component]?.AddFailure(component, state.OutCount, state.Age(Fleet, component));

    private protected override void Gather(SystemState state, in Stretch stretch) =>
        ages[stretch.Component]?.AddExposure(stretch.Component, stretch.OutCount, stretch.FromAge, stretch.ToAge);
}
