using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Quality;

/// <summary>Looks for what standby leaves in the log of a fleet whose file does not state it.</summary>
internal sealed class StandbySigns(Fleet fleet) : TimelineObserver
{
    public const string WhatToWrite = "write 'duty: N' in the fleet file, where N is how many components run at once.";

    private const string Harm =
        "That looks like standby. "
        + "Every component is taken to run all the time, so taking over a duty passes for load sharing.";

    // A component hardly fails if it has this share of the failures that the busiest one's rate gives it, or less.
    private const double Hardly = 0.15;
    private const double FewestExpected = 10;
    private const double FewestFollowed = 3;

    private readonly CommonCauseCounts causes = new(fleet, fleet.DurationOf(fleet.Effects.Together));

    // By component: failures, and ticks for which it was in.
    private readonly Tally[] healthy = new Tally[fleet.Components.Count];
    private readonly Tally[] degraded = new Tally[fleet.Components.Count];
    private long failures;

    public static bool MayHaveStandby(Fleet fleet) =>
        fleet.Design.HasRedundancy && fleet.OwnDesigns.Append(fleet.Design).All(design => design.Duty is null);

    public override void Exposed(SystemState state, Duration length)
    {
        causes.Exposed(state, length);
        foreach (int component in state.InSet)
        {
            TallyOf(state, component) += new Tally(0, length.Ticks);
        }
    }

    public override void Failed(SystemState state, int component)
    {
        causes.Failed(state, component);
        TallyOf(state, component) += new Tally(1, 0);
        failures++;
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome) =>
        causes.Applied(state, applied, outcome);

    public override void Finished(string system, SystemState state) => causes.Finished(system, state);

    public Finding? Find()
    {
        if (!MayHaveStandby(fleet))
        {
            return null;
        }

        if (fleet.Design.Turns == Turns.Reported)
        {
            return NewFinding(
                failures,
                "Turns are reported, but no duty is stated, so forecasts assume that all components run.",
                ""
            );
        }

        if (Idler() is { } idler)
        {
            long count = healthy[idler].Failures;
            string sign =
                $"{fleet.Components[idler]} has {count:N0} of the {Tally.Sum(healthy).Failures:N0} "
                + "failures of systems with nothing out.";
            return NewFinding(
                count,
                $"{sign} {Harm}",
                " Add 'turns: order' if the same ones always lead, and list those first."
            );
        }

        if (causes.IsChance || causes.Spreading < Math.Max(FewestFollowed, 0.02 * causes.Outages))
        {
            return null;
        }

        string window = RiskSentence.Duration(fleet.Effects.Together.TotalMinutes, TimeUnit.Minute);
        return NewFinding(
            causes.Followers,
            $"{causes.Followers:N0} of {failures:N0} failures came within {window} of another outage, "
                + $"as failures to start do. {Harm}",
            ""
        );
    }

    private Finding NewFinding(long count, string summary, string more) =>
        new(
            "looksLikeStandby",
            count,
            failures,
            summary,
            $"If some stand by, {WhatToWrite}{more} If all do run, say so with a 'duty' of their number."
        );

    /// <summary>
    /// The last component that hardly fails while all are in, unless it is as sound while others are out.
    /// </summary>
    private int? Idler()
    {
        // Components with baselines of their own are known to differ.
        int[] alike = [.. Enumerable.Range(0, healthy.Length).Where(component => fleet.Baselines[component].Shared)];
        double busy = alike
            .Select(component => healthy[component])
            .Where(tally => tally.Failures >= FewestExpected)
            .Max(tally => tally.Rate)
            ?? 0;
        bool HardlyFails(Tally tally, double fewest) =>
            busy * tally.Exposure >= fewest && tally.Failures <= Hardly * busy * tally.Exposure;

        return alike
            .Where(one => HardlyFails(healthy[one], FewestExpected) && !HardlyFails(degraded[one], fewest: 3))
            .Max(one => (int?)one);
    }

    private ref Tally TallyOf(SystemState state, int component) =>
        ref (state.OutSet.IsEmpty ? healthy : degraded)[component];
}
