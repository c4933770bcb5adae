using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Quality;

/// <summary>
/// Finds, in one pass, the patterns in a fleet's events that mislead its estimates.
/// </summary>
public static class DataQuality
{
    /// <param name="fit">The fit that the estimates use. Without it, the baselines are taken as stated.</param>
    public static IReadOnlyList<Finding> Of(FleetHistory history, BaselineFit? fit = null)
    {
        Fleet fleet = history.Fleet;
        var counts = new QualityCounts(fleet);
        var shares = new ExposureShares(fleet, fleet.BaselinesAt(fit ?? BaselineFit.None));
        var design = new DesignCheck(fleet);
        var standby = new StandbySigns(fleet);
        var stray = new StrayTime(fleet, history.AsOf);
        TimelineObserver[] observers = [counts, shares, design, standby, stray];
        history.ReplayRunning(observers.Aggregate((some, next) => new ObserverPair(some, next)));

        Finding?[] findings =
        [
            stray.Find(counts),
            MissingRepairs(counts),
            HealthySystemsMissing(fleet, counts),
            standby.Find(),
            .. design.Find(),
            .. SignalFindings.Of(history),
            CommonCause(fleet, counts),
            UnknownAges(fleet, counts),
            EventsBeforeSince(counts),
            FailuresWhileNotRunning(counts),
            DominantSystem(shares, counts),
            UnnamedComponents(counts),
        ];
        return [.. findings.OfType<Finding>()];
    }

    // Any real log has a stray report or two.
    internal static bool Many(long count, long total, double share) => count >= 2 && count >= share * total;

    private static Finding? MissingRepairs(QualityCounts counts)
    {
        if (!Many(counts.AlreadyOut, counts.Failures, share: 0.05))
        {
            return null;
        }

        return new(
            "missingRepairs",
            counts.AlreadyOut,
            counts.Failures,
            Summary: $"{counts.AlreadyOut:N0} of {counts.Failures:N0} failures are of components that were already "
                + "out, so repairs are probably not being sent. "
                + "Those failures are not counted, and systems look degraded or down when they are not.",
            Remedy: "Send a repaired or replaced event when a component is back, or give each outage an 'until'."
        );
    }

    private static Finding? UnnamedComponents(QualityCounts counts) =>
        counts.Unnamed == 0
            ? null
            : new(
                "unnamedComponents",
                counts.Unnamed,
                counts.Failures,
                Summary: $"{counts.Unnamed:N0} of {counts.Failures:N0} failures name no component, and were dealt out "
                    + "at random. The pooled rates and the risks hold if the components are alike; "
                    + "what is said of any one component, or of its age, means nothing.",
                Remedy: "Name the component where the source knows it."
            );

    private static Finding? EventsBeforeSince(QualityCounts counts) =>
        counts.BeforeSince == 0
            ? null
            : new(
                "eventsBeforeSince",
                counts.BeforeSince,
                counts.BeforeSince + counts.Failures,
                Summary: $"Failures or stops that lie before 'since', and are not counted: {counts.BeforeSince:N0}. "
                    + "A failure among them still leaves its component out until it is repaired.",
                Remedy: "Retract those whose time is wrong. To count the others, "
                    + "move 'since' back or send a started event."
            );

    private static Finding? HealthySystemsMissing(Fleet fleet, QualityCounts counts)
    {
        // A life test in elapsed time is complete if every system was followed to its end, or if some outlived it.
        bool suspect = fleet.Elapsed
            ? counts.KnownByFailure == counts.Systems && counts.Ended < counts.Systems
            : counts.KnownByFailure >= 0.1 * counts.Systems;
        if (!suspect || counts.KnownByFailure == 0)
        {
            return null;
        }

        string withoutSince = fleet.Since is null
            ? " With no 'since', the time before each first failure is missing too, and that failure is not counted."
            : "";
        return new(
            "healthySystemsMissing",
            counts.KnownByFailure,
            counts.Systems,
            Summary: $"{counts.KnownByFailure:N0} of {counts.Systems:N0} systems are known only from a failure on. "
                + $"If others ran without failing, their time is missing and the rates are too high.{withoutSince}",
            Remedy: "Send a started event for every system, "
                + "or set 'since' in the fleet file and list them all under 'systems'."
        );
    }

    private static Finding? CommonCause(Fleet fleet, QualityCounts counts)
    {
        int window = fleet.Elapsed ? 0 : WidestWindowBeyondChance(counts);
        long close = counts.CloseFailures[window];
        if (!Many(close, counts.Failures, share: 0.02))
        {
            return null;
        }

        string when =
            close == counts.CloseFailures[0]
                ? "at the same instant as"
                : $"within {QualityCounts.Windows[window].ToTimeSpan().TotalSeconds} s of";
        string ifStandby = StandbySigns.MayHaveStandby(fleet)
            ? $" If it is a standby that fails to start, {StandbySigns.WhatToWrite}"
            : "";
        return new(
            "commonCause",
            close,
            counts.Failures,
            Summary: $"{close:N0} of {counts.Failures:N0} failures came {when} another in the same system. "
                + "That points to a common cause, such as a power cut, or to coarse time stamps, "
                + "and not to load sharing. The estimates by level know no common causes, "
                + "so they misjudge the effect of load.",
            Remedy: "Send an outage of the whole system as stopped and resumed, "
                + "and a component that was tripped by another as removed. If times are rounded, send finer ones."
                + ifStandby
        );
    }

    // In a fleet that fails every few minutes, ten seconds apart is chance.
    private static int WidestWindowBeyondChance(QualityCounts counts)
    {
        Duration allowed = counts.RunningTime * 1e-4;
        return Array.FindLastIndex(QualityCounts.Windows, window => window * counts.Failures <= allowed);
    }

    private static Finding? UnknownAges(Fleet fleet, QualityCounts counts)
    {
        if (!fleet.Ageing || fleet.Elapsed || counts.AssumedStarts == 0)
        {
            return null;
        }

        return new(
            "unknownAges",
            counts.AssumedStarts,
            counts.Systems,
            Summary: $"{counts.AssumedStarts:N0} of {counts.Systems:N0} systems do not begin with a started event, "
                + "so their components are taken to be new when first seen. "
                + "The baseline depends on age: if they were older, the multipliers and the risks are wrong.",
            Remedy: "Send a started event for each, at its real start or with the components' 'age'; "
                + "or use the exponential baseline."
        );
    }

    private static Finding? FailuresWhileNotRunning(QualityCounts counts)
    {
        if (!Many(counts.WhileNotRunning, counts.Failures, share: 0.05))
        {
            return null;
        }

        return new(
            "failuresWhileNotRunning",
            counts.WhileNotRunning,
            counts.Failures,
            Summary: $"{counts.WhileNotRunning:N0} of {counts.Failures:N0} failures came while their system was "
                + "down or stopped, and are not counted. Those systems were probably running.",
            Remedy: "Check that failsAt is not too low, and that repaired and resumed events are being sent."
        );
    }

    private static Finding? DominantSystem(ExposureShares shares, QualityCounts counts)
    {
        if (shares.ByBaseline.Where(share => share.IsDominated()).MaxBy(share => share.Share) is not { } worst)
        {
            return null;
        }

        string percent = worst.Share > 0.99 ? "over 99%" : $"{100 * worst.Share:F0}%";
        string exposure =
            shares.ByBaseline.Length == 1
                ? "the fleet's exposure"
                : $"the exposure of {string.Join(", ", worst.Components)}";
        string failures =
            worst.Failures == 0
                ? "far more than its running time accounts for"
                : $"but only {worst.LeaderFailures:N0} of the {worst.Failures:N0} failures";
        return new(
            "dominantSystem",
            1,
            counts.Systems,
            Summary: $"{worst.Leader} holds {percent} of {exposure}, {failures}. "
                + "Its age or its start is probably wrong, and makes the rates and every system's risk too low.",
            Remedy: $"Check the 'age' and the time of the event that started {worst.Leader}. If either is wrong, "
                + "retract that event: send it again with 'retracted' set to true. Then send the right one."
        );
    }
}
