using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Quality;

/// <summary>Finds, in one pass, the patterns in a fleet's events that mislead its estimates. The thresholds are in docs/events.md.</summary>
public static class DataQuality
{
    public static IReadOnlyList<Finding> Of(FleetHistory history)
    {
        var seen = new Census(history.Fleet);
        history.Replay(seen);
        return
        [
            .. new[]
            {
                MissingRepairs(seen),
                OnlyFailures(history.Fleet, seen),
                CommonCause(history.Fleet, seen),
                UnknownAges(history.Fleet, seen),
                NotRunning(seen),
            }.OfType<Finding>(),
        ];
    }

    // Any real log has a stray report or two.
    private static bool Many(long count, long total, double share) => count >= 2 && count >= share * total;

    private static Finding? MissingRepairs(Census seen) =>
        !Many(seen.AlreadyOut, seen.Failures, 0.05)
            ? null
            : new(
                "missingRepairs",
                seen.AlreadyOut,
                seen.Failures,
                $"{seen.AlreadyOut:N0} of {seen.Failures:N0} failures are of components that were already out, so repairs are probably not being sent. "
                    + "Those failures are not counted, and systems look degraded or down when they are not.",
                "Send a repaired or replaced event when a component is back, or give each outage an 'until'."
            );

    private static Finding? OnlyFailures(Fleet fleet, Census seen)
    {
        // A life test in elapsed time is complete if every system was followed to its end, or if some outlived it.
        bool suspect = fleet.Elapsed
            ? seen.KnownByFailure == seen.Systems && seen.Ended < seen.Systems
            : seen.KnownByFailure >= 0.1 * seen.Systems;
        return !suspect || seen.KnownByFailure == 0
            ? null
            : new(
                "healthySystemsMissing",
                seen.KnownByFailure,
                seen.Systems,
                $"{seen.KnownByFailure:N0} of {seen.Systems:N0} systems are known only from a failure on. If others ran without failing, their time is missing and the rates are too high."
                    + (
                        fleet.Since is null
                            ? " With no 'since', the time before each first failure is missing too, and that failure is not counted."
                            : ""
                    ),
                "Send a started event for every system, or set 'since' in the fleet file and list them all under 'systems'."
            );
    }

    private static Finding? CommonCause(Fleet fleet, Census seen)
    {
        // In a fleet that fails every few minutes, ten seconds apart is chance: the window shrinks with the time between failures.
        int window = Array.FindLastIndex(Census.WindowSeconds, seconds =>
            seconds * 1e6 * seen.Failures <= 1e-4 * seen.RunningTicks
        );
        long close = seen.Close[fleet.Elapsed ? 0 : window];
        string when =
            fleet.Elapsed || close == seen.Close[0]
                ? "at the same instant as"
                : $"within {Census.WindowSeconds[window]} s of";
        return !Many(close, seen.Failures, 0.02)
            ? null
            : new(
                "commonCause",
                close,
                seen.Failures,
                $"{close:N0} of {seen.Failures:N0} failures came {when} another in the same system. That points to a common cause, such as a power cut, or to coarse time stamps, "
                    + "and not to load sharing. The model has no common causes, so it misjudges both the effect of load and the risk to healthy systems.",
                "Send an outage of the whole system as stopped and resumed, and a component that was tripped by another as removed. If times are rounded, send finer ones."
            );
    }

    private static Finding? UnknownAges(Fleet fleet, Census seen) =>
        !fleet.Ageing || fleet.Elapsed || seen.AssumedStarts == 0
            ? null
            : new(
                "unknownAges",
                seen.AssumedStarts,
                seen.Systems,
                $"{seen.AssumedStarts:N0} of {seen.Systems:N0} systems do not begin with a started event, so their components are taken to be new when first seen. "
                    + "The baseline depends on age: if they were older, the multipliers and the risks are wrong.",
                "Send a started event for each, at its real start or with the components' 'age'; or use the exponential baseline."
            );

    private static Finding? NotRunning(Census seen) =>
        !Many(seen.WhileNotRunning, seen.Failures, 0.05)
            ? null
            : new(
                "failuresWhileNotRunning",
                seen.WhileNotRunning,
                seen.Failures,
                $"{seen.WhileNotRunning:N0} of {seen.Failures:N0} failures came while their system was down or stopped, and are not counted. Those systems were probably running.",
                "Check that failsAt is not too low, and that repaired and resumed events are being sent."
            );

    private sealed class Census(Fleet fleet) : TimelineObserver
    {
        public static readonly double[] WindowSeconds = [0, 0.01, 0.1, 1, 10];

        private EventType? first;
        private Event? lastFailure;

        public long Systems { get; private set; }

        public long KnownByFailure { get; private set; }

        public long AssumedStarts { get; private set; }

        /// <summary>Systems that are down or stopped.</summary>
        public long Ended { get; private set; }

        public long Failures { get; private set; }

        public long AlreadyOut { get; private set; }

        public long WhileNotRunning { get; private set; }

        public double RunningTicks { get; private set; }

        /// <summary>For each window, the failures that follow one of another component within it.</summary>
        public long[] Close { get; } = new long[WindowSeconds.Length];

        public override void AssumedStart(SystemState state) => AssumedStarts++;

        public override void Exposed(SystemState state, Duration length) => RunningTicks += length.Ticks;

        public override void Applied(SystemState state, Event applied, Outcome outcome)
        {
            if (outcome == Outcome.Retracted)
            {
                return;
            }

            first ??= applied.Type;
            if (applied.Type != EventType.Failed)
            {
                return;
            }

            Failures++;
            AlreadyOut += outcome == Outcome.AlreadyOut ? 1 : 0;
            WhileNotRunning += outcome is Outcome.FailedWhileDown or Outcome.FailedWhileStopped ? 1 : 0;
            if (outcome != Outcome.AlreadyOut)
            {
                for (
                    int window = 0;
                    window < Close.Length && lastFailure is { } before && before.Component != applied.Component;
                    window++
                )
                {
                    Close[window] += (applied.Time - before.Time).Ticks <= WindowSeconds[window] * 1e6 ? 1 : 0;
                }

                lastFailure = applied;
            }
        }

        public override void Finished(string system, SystemState state)
        {
            Systems++;
            KnownByFailure += first == EventType.Failed && !fleet.Systems.Contains(system) ? 1 : 0;
            Ended += state.IsExposed(fleet) ? 0 : 1;
            (first, lastFailure) = (null, null);
        }
    }
}
