using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Effects;

/// <summary>Failures bunch soon after an outage begins, but too late to count as having come with it.</summary>
/// <param name="Within">How soon.</param>
/// <param name="Excess">How many more failures came in that time than the rate after it would give.</param>
/// <param name="Advised">A window that would hold the slow cause.</param>
internal sealed record SlowCause(TimeSpan Within, double Excess, TimeSpan Advised);

/// <summary>Follows the hazard of a system's other components in the hours and days after an outage begins.</summary>
/// <remarks>
/// Load lasts as long as the outage, so at one level of one system the time since it began does not matter. A storm
/// passes, whatever is out. Comparing only within a system and a level keeps the other effects out of it.
/// </remarks>
internal sealed class SlowCauseSearch(Fleet fleet) : TimelineObserver
{
    // In standard deviations. Several limits are tried, and a false find would withhold a true verdict.
    private const double ClearScore = 4;
    private const double LeastRatio = 2;
    private const double LeastExcess = 5;

    // The time up to a limit is compared with only so many bands after it, in which the season is much the same.
    private const int LaterBands = 2;

    private static readonly TimeSpan[] Limits =
    [
        .. new[] { 0.25, 1, 4, 12, 48, 7 * 24, 30 * 24 }.Select(hours => TimeSpan.FromHours(hours)),
    ];

    private readonly Duration window = fleet.DurationOf(fleet.Effects.Together);
    private readonly Duration[] limits = Array.ConvertAll(Limits, fleet.DurationOf);
    private readonly RateComparison[] comparisons = new RateComparison[Limits.Length - LaterBands];

    // Of the system being replayed, by level and then by band.
    private readonly Tally[] tallies = new Tally[fleet.Design.Levels * Limits.Length];
    private int levelsSeen;

    // That component is left out from then on: failing again soon after a repair is no sign of a common cause.
    private (Instant Time, int Component)? latestOutage;

    /// <summary>The clearest slow cause, if any is clear.</summary>
    public SlowCause? Find()
    {
        int[] clear = [.. Enumerable.Range(0, comparisons.Length).Where(band => IsClear(comparisons[band]))];
        if (clear.Length == 0)
        {
            return null;
        }

        int best = clear.MaxBy(band => comparisons[band].Score);
        return new(Limits[best], comparisons[best].Excess, Advised: Limits[best + 1]);
    }

    public override void Exposed(SystemState state, Duration length)
    {
        if (latestOutage is not var (time, component))
        {
            return;
        }

        double others = state.PaceOf(state.InSet.Without(component));
        Duration from = Duration.Max(state.At - time, window);
        Duration to = state.At - time + length;
        for (int band = 0; band < limits.Length && from < to; band++)
        {
            if (from < limits[band])
            {
                Add(state.OutCount, band, new(0, others * (Duration.Min(to, limits[band]) - from).Ticks));
                from = limits[band];
            }
        }
    }

    public override void Failed(SystemState state, int component)
    {
        if (latestOutage is var (time, latest) && latest != component && state.At - time > window)
        {
            int found = limits.AsSpan().BinarySearch(state.At - time);
            int band = found < 0 ? ~found : found;
            if (band < limits.Length)
            {
                Add(state.OutCount, band, new(1, 0));
            }
        }

        latestOutage = (state.At, component);
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome == Outcome.Applied && applied.Type == EventType.Removed)
        {
            latestOutage = (applied.Time, applied.Component);
        }
    }

    public override void Finished(string system, SystemState state)
    {
        for (int level = 0; level < levelsSeen; level++)
        {
            Span<Tally> bands = tallies.AsSpan(level * limits.Length, limits.Length);
            for (int band = 0; band < comparisons.Length; band++)
            {
                comparisons[band].Add(Tally.Sum(bands[..(band + 1)]), Tally.Sum(bands.Slice(band + 1, LaterBands)));
            }

            bands.Clear();
        }

        (levelsSeen, latestOutage) = (0, null);
    }

    private static bool IsClear(RateComparison soon) =>
        soon is { Score: >= ClearScore, Ratio: >= LeastRatio, Excess: >= LeastExcess };

    private void Add(int outCount, int band, Tally tally)
    {
        tallies[(outCount * limits.Length) + band] += tally;
        levelsSeen = Math.Max(levelsSeen, outCount + 1);
    }
}
