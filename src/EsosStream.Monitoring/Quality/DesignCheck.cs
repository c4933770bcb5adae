using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Quality;

/// <summary>Finds the events that contradict what the fleet file says of their systems.</summary>
internal sealed class DesignCheck(Fleet fleet) : TimelineObserver
{
    private const int MostNamed = 5;

    private readonly Culprits unlisted = new();
    private readonly Culprits lacking = new();
    private readonly Culprits retired = new();
    private bool namesWhatItLacks;
    private bool failsWhenRetired;
    private long systems;
    private long events;
    private long ignoredTurns;
    private long failures;
    private long whileDormant;

    public override void Failed(SystemState state, int component)
    {
        failures++;
        whileDormant += state.PaceOf(component) == 0 ? 1 : 0;
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        events++;
        ignoredTurns += outcome == Outcome.TurnsNotReported ? 1 : 0;

        // A part may be taken away during an outage.
        namesWhatItLacks |= outcome == Outcome.NotFitted && !applied.IsStatedEnd;
        failsWhenRetired |= outcome == Outcome.Retired && applied.Type == EventType.Failed;
    }

    public override void Finished(string system, SystemState state)
    {
        systems++;
        if (fleet.Systems.Count > 0 && !fleet.Systems.Contains(system))
        {
            unlisted.Add(system);
        }

        if (namesWhatItLacks)
        {
            lacking.Add(system);
        }

        if (failsWhenRetired)
        {
            retired.Add(system);
        }

        (namesWhatItLacks, failsWhenRetired) = (false, false);
    }

    public Finding?[] Find() =>
        [UnlistedSystems(), UnfittedComponents(), RetiredSystems(), IgnoredTurns(), DormantFailures()];

    private Finding? UnlistedSystems() =>
        unlisted.Count == 0
            ? null
            : new(
                "unlistedSystems",
                unlisted.Count,
                systems,
                Summary: $"The fleet lists its systems, "
                    + $"but not {unlisted.Count:N0} of the {systems:N0} that count: {unlisted}. "
                    + "Those are taken to have every component of the fleet, and no attributes. "
                    + "If one is a misspelling, the real system's failures are missing.",
                Remedy: "Add each to 'systems' or to the register. If it is a misspelling, "
                    + "retract its events and send them again."
            );

    private Finding? UnfittedComponents() =>
        lacking.Count == 0
            ? null
            : new(
                "unfittedComponents",
                lacking.Count,
                systems,
                Summary: $"{lacking.Count:N0} of {systems:N0} systems have stored events of "
                    + $"components that they lack: {lacking}. "
                    + "Those events count for nothing.",
                Remedy: "Check those systems' 'components', and the dates of their changes, in the fleet file or the register."
            );

    private Finding? RetiredSystems() =>
        retired.Count == 0
            ? null
            : new(
                "retiredSystems",
                retired.Count,
                systems,
                Summary: $"{retired.Count:N0} of {systems:N0} systems have failures after they were retired: {retired}. "
                    + "Those count for nothing, and raise no alert.",
                Remedy: "Check those systems' 'until' in the fleet file or the register."
            );

    private Finding? IgnoredTurns() =>
        ignoredTurns == 0
            ? null
            : new(
                "ignoredTurns",
                ignoredTurns,
                events,
                Summary: $"{ignoredTurns:N0} of {events:N0} events say that a component was idled or engaged. "
                    + "They count for nothing, so rates are not per hour that it really ran.",
                Remedy: "Write 'turns: reported' in the fleet file, with the 'duty'."
            );

    private Finding? DormantFailures() =>
        !DataQuality.Many(whileDormant, failures, share: 0.05)
            ? null
            : new(
                "dormantFailures",
                whileDormant,
                failures,
                Summary: $"{whileDormant:N0} of {failures:N0} failures are of components that stood "
                    + "by and had not been called on. "
                    + "With a dormancy of 0 that time is no exposure, so the rates and the risks are wrong.",
                Remedy: "If components do fail while idle, set 'dormancy', such as 0.1. If they were running, "
                    + "check 'turns' and 'duty'."
            );

    /// <summary>Counts systems, and keeps the first few by name.</summary>
    private sealed class Culprits
    {
        private readonly SortedSet<string> first = new(StringComparer.Ordinal);

        public long Count { get; private set; }

        public void Add(string system)
        {
            Count++;
            first.Add(system);
            if (first.Count > MostNamed)
            {
                first.Remove(first.Max!);
            }
        }

        public override string ToString() => string.Join(", ", first) + (Count > first.Count ? " and others" : "");
    }
}
