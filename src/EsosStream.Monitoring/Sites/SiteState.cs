using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Sites;

/// <summary>One member as it is now, with all that its forecast needs.</summary>
/// <param name="Jobs">Those that are under way or have not begun, soonest first.</param>
public sealed record MemberState(
    FittedModel Model,
    SystemState State,
    SystemHealth? Health,
    IReadOnlyList<BookedJob> Jobs
)
{
    /// <summary>Null if it is stopped with no end ahead. One that has sent nothing is taken to be running.</summary>
    /// <param name="planned">Work that has not begun, to allow for.</param>
    internal Scenario? ScenarioAt(Instant asOf, IEnumerable<Job> planned, bool resumed = false)
    {
        SystemState running = State;
        if (State.Phase is Phase.Stopped or Phase.Unseen)
        {
            running = State.Copy();
            running.Resume();
        }

        if (State.Phase != Phase.Stopped || resumed)
        {
            return Model.Advisor.ScenarioOf(running, asOf, Health, planned);
        }

        return StopInForce is { } stop && stop.Until > asOf
            ? Model.Advisor.ScenarioOf(running, asOf, Health, planned.Append(stop))
            : null;
    }

    private Job? StopInForce =>
        Jobs.Select(one => (Job?)one.Job)
            .LastOrDefault(job => job is { IsStop: true, State: JobState.Underway, End: not JobEnd.None });
}

/// <summary>What the states of its members make of a site.</summary>
/// <param name="Members">In the order of the site's.</param>
public sealed record SiteState(Site Site, IReadOnlyList<SystemState> Members)
{
    public Condition Condition
    {
        get
        {
            if (Site.IsDown(IsUnavailable))
            {
                return Condition.Down;
            }

            return Members.All(member => member.Condition == Condition.Healthy)
                ? Condition.Healthy
                : Condition.Degraded;
        }
    }

    public IEnumerable<int> Unavailable => Enumerable.Range(0, Members.Count).Where(IsUnavailable);

    public bool IsUnavailable(int member) => Members[member].Condition is Condition.Down or Condition.Stopped;

    /// <summary>Whether the same is out and stopped in both, so that a forecast of one may stand for the other.</summary>
    public bool IsLike(SiteState other) =>
        Members
            .Zip(other.Members)
            .All(pair => (pair.First.Condition, pair.First.OutSet) == (pair.Second.Condition, pair.Second.OutSet));

    internal string[] Named(IEnumerable<int> members) => [.. members.Select(member => $"{Site.Members[member]}")];
}
