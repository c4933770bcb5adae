using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Tests.Effects;

/// <summary>Logs small enough to count by hand.</summary>
public class CellTests
{
    [Fact]
    public void Exposure_is_cut_by_date_and_by_age_under_a_constant_baseline()
    {
        FleetHistory history = History(Logs.Design(1, 1), 10, (4, EventType.Failed, 0), (5, EventType.Replaced, 0));
        Effect[] effects =
        [
            new DateCurve(Instant.Epoch, new([new(6)], new(10)), year: null),
            new WearCurve(new(new([new(3)], new(5))), mayBeWeibull: true),
        ];

        // The first part is young until 3 and fails at 4. The second runs from 5, and is young until 8.
        Assert.Equal(
            [("0 0 0 0", new(0, 3 + 1)), ("0 0 0 1", new(1, 1)), ("0 0 1 0", new(0, 2)), ("0 0 1 1", new Tally(0, 2))],
            Cells(history, effects, together: null).Select(cell => (string.Join(' ', cell.Bands), cell.Tally))
        );
    }

    [Theory]
    [InlineData(2.5, 3, 0, (3 * 2) + (2 * 0.5), 0)]
    [InlineData(3, 3, 0, (3 * 2) + (2 * 1), 0)]
    [InlineData(5, 1, 2, (3 * 2) + (2 * 1), 2 * 2)]
    public void Failures_within_the_window_count_at_the_level_before_the_first(
        double second,
        int atFirstLevel,
        int atSecondLevel,
        double firstExposure,
        double secondExposure
    )
    {
        // The third failure comes when the system is down, or with the second.
        double third = Math.Max(second, 2.75);
        FleetHistory history = History(
            Logs.Design(3, 2),
            10,
            (2, EventType.Failed, 0),
            (second, EventType.Failed, 1),
            (third, EventType.Failed, 2)
        );

        ILookup<int, Tally> levels = Cells(history, effects: [], new Duration(1))
            .ToLookup(cell => (int)cell.Bands[Terms.Level], cell => cell.Tally);

        Assert.Equal(atFirstLevel, levels[0].Sum(cell => cell.Failures));
        Assert.Equal(atSecondLevel, levels[1].Sum(cell => cell.Failures));
        Assert.Equal(firstExposure, levels[0].Sum(cell => cell.Exposure));
        Assert.Equal(secondExposure, levels[1].Sum(cell => cell.Exposure));
    }

    [Fact]
    public void Common_causes_are_counted()
    {
        FleetHistory history = History(
            Logs.Design(3, 3),
            20,
            (2, EventType.Failed, 0),
            (2, EventType.Failed, 1),
            (4, EventType.Started, Subject.WholeSystem),
            (6, EventType.Removed, 0),
            (6.5, EventType.Failed, 1),
            (8, EventType.Started, Subject.WholeSystem),
            (9, EventType.Failed, 2),
            (9.25, EventType.Repaired, 2),
            (9.5, EventType.Failed, 2)
        );
        var counts = new CommonCauseCounts(history.Fleet, new(1));

        history.Replay(counts);

        // The windows hold 2, 1, 1 and 1 failures: the repair ends the third.
        Assert.Equal((4, 2, 2), (counts.Outages, counts.Spreading, counts.Followers));
        Assert.Equal((4 + 1 + 1 + 1) / 5.0, counts.Dispersion);
    }

    [Fact]
    public void A_record_leaves_out_the_time_stopped()
    {
        FleetHistory history = History(
            Logs.Design(2, 2),
            20,
            (2, EventType.Failed, 0),
            (5, EventType.Failed, 1),
            (6, EventType.Stopped, Subject.WholeSystem),
            (8, EventType.Resumed, Subject.WholeSystem),
            (9, EventType.Repaired, 0),
            (10, EventType.Replaced, 1),
            (15, EventType.Removed, 0),
            (18, EventType.Failed, 1)
        );
        var profiler = new Profiler(history.Fleet, history.Fleet.BaselinesAt(BaselineFit.None), effects: null);

        Assert.Equal(
            new SystemRecord(3, Outages: 2, 3 + 1 + 3, TimeDown: 1 + 1 + 2, (5 + 9) / 3.0, (7 + 5) / 2.0),
            profiler.HealthOf(history.Systems.Single(), history.AsOf).Record
        );
    }

    private static FleetHistory History(
        Fleet fleet,
        double end,
        params (double At, EventType Type, Subject Part)[] events
    )
    {
        var log = new FleetLog(fleet.KeepingAges());
        log.AddRange("s", [.. events.Select(e => new Event(new(e.At), e.Type, e.Part))]);
        return log.ToHistory(new(end));
    }

    private static List<(ushort[] Bands, Tally Tally)> Cells(FleetHistory history, Effect[] effects, Duration? together)
    {
        Fleet fleet = history.Fleet;
        var terms = new Terms(
            [.. fleet.Components.Select(_ => 1.0)],
            fleet.Design.Levels,
            Array.ConvertAll(effects, effect => effect.ToTerm()),
            covariates: []
        );
        var grid = new CellGrid(Instant.Epoch, history.AsOf, effects, together);
        var baselines = fleet.BaselinesAt(BaselineFit.None);
        var gatherer = new CellGatherer(history, baselines, grid, terms, history.Tally(baselines));
        List<(ushort[], Tally)> cells = [];
        foreach (SystemCells.Cell cell in gatherer.CellsOf(history.Systems.Single()))
        {
            cells.Add((cell.Bands.ToArray(), cell.Tally));
        }

        return cells;
    }
}
