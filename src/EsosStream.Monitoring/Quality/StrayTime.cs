using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Quality;

/// <summary>Finds a lone event that lies long after the rest, and so makes the whole fleet seem calm until then.</summary>
internal sealed class StrayTime(Fleet fleet, Instant asOf) : TimelineObserver
{
    private const int Kept = 1000;
    private const int FewestToJudge = 12;

    /// <summary>One row of a log gives two events.</summary>
    private const int MostStrays = 2;

    /// <summary>How many times as long as the earlier silences a suspect one is.</summary>
    private const double Beyond = 5;

    private readonly PriorityQueue<Instant, double> latest = new();
    private string? lastSystem;
    private bool holdsLast;

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome == Outcome.Retracted)
        {
            return;
        }

        holdsLast |= applied.Time == asOf;
        if (latest.Count < Kept)
        {
            latest.Enqueue(applied.Time, applied.Time.Ticks);
        }
        else
        {
            latest.EnqueueDequeue(applied.Time, applied.Time.Ticks);
        }
    }

    public override void Finished(string system, SystemState state) => lastSystem ??= holdsLast ? system : null;

    public Finding? Find(QualityCounts counts)
    {
        // Where the systems die out, long silences at the end are natural.
        if (lastSystem is null || fleet.Elapsed || latest.Count < FewestToJudge || 2 * counts.Ended > counts.Systems)
        {
            return null;
        }

        Instant[] times = [.. latest.UnorderedItems.Select(item => item.Element).Order()];
        Duration[] gaps = [.. times.Zip(times.Skip(1), (earlier, later) => later - earlier)];
        int strays = Enumerable.Range(1, MostStrays).MaxBy(count => gaps[^count].Ticks);
        Duration silence = gaps[^strays];

        // The longest may be the one after the systems were started.
        Duration usual = gaps[..^strays].OrderByDescending(gap => gap.Ticks).ElementAt(1);
        if (silence <= usual * Beyond || silence <= fleet.DurationOf(StatedEnds.Reach))
        {
            return null;
        }

        return new(
            "strayTime",
            1,
            counts.Systems,
            Summary: $"The latest event, of {lastSystem} at {asOf.ToUtc():yyyy-MM-dd HH:mm} UTC, follows a silence of "
                + $"{RiskSentence.Duration(fleet.InUnits(silence), fleet.TimeUnit)} in the whole fleet. Every system "
                + "counts as having run without failure until then, so the rates and the risks may be far too low.",
            Remedy: "If its time is wrong, correct or retract it. If the log really ends before it, "
                + $"give --as-of {times[^(strays + 1)].ToUtc():yyyy-MM-ddTHH:mm:ss.FFFFFF}Z."
        );
    }
}
