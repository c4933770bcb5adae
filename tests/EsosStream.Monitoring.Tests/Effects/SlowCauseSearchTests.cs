using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Effects;

public class SlowCauseSearchTests
{
    [Fact]
    public void Failures_half_an_hour_into_an_outage_are_a_slow_cause()
    {
        // In ten outages of a, b fails after half an hour. In ten more it fails after 12 hours.
        SlowCause? slowCause = SlowCauseOf([.. Outages(10, after: 0.5), .. Outages(10, after: 12, from: 10)]);

        // From five minutes to an hour b ran 10 * (25 + 55) minutes. After that it failed 10 times in 10 * 11 hours.
        Assert.NotNull(slowCause);
        Assert.Equal((TimeSpan.FromHours(1), TimeSpan.FromHours(4)), (slowCause.Within, slowCause.Advised));
        Assert.Equal(10 - (10 * 80 / 60.0 / 11), slowCause.Excess, 1e-9);
    }

    [Fact]
    public void Failures_within_the_window_are_no_slow_cause() =>
        Assert.Null(SlowCauseOf([.. Outages(10, after: 0.05), .. Outages(10, after: 12, from: 10)]));

    [Fact]
    public void A_component_that_fails_again_after_its_repair_is_no_slow_cause()
    {
        IEnumerable<Event> Relapse(int day) =>
            [
                new(new(24 * day), EventType.Failed, 0),
                new(new((24 * day) + 0.1), EventType.Repaired, 0),
                new(new((24 * day) + 0.5), EventType.Failed, 0),
                new(new((24 * day) + 0.6), EventType.Repaired, 0),
            ];

        Assert.Null(SlowCauseOf([.. Enumerable.Range(1, 30).SelectMany(Relapse)]));
    }

    [Fact]
    public void A_system_that_always_fails_quickly_beside_one_that_never_does_is_no_slow_cause() =>
        Assert.Null(SlowCauseOf([.. Outages(10, after: 0.5)], [.. Outages(10, after: 12)]));

    [Fact]
    public void Storms_are_not_load_sharing_and_the_advised_window_removes_them()
    {
        FleetHistory farm = Farm(ratio: 1, stormTime: 400);

        (Verdict atFirst, _) = Analyse(farm, new());
        (Verdict advised, FleetAnalysis analysis) = Analyse(farm, new() { Together = TimeSpan.FromHours(4) });

        Assert.Matches("^Not as load sharing would.*Set together: 4h ", atFirst.Answer);
        Assert.True(atFirst.Warning);
        Assert.Matches("^The data do not show it.*inflated by failures that come together", advised.Answer);
        Assert.InRange(1, analysis.Effects!.LoadSharing.Lower!.Value, analysis.Effects.LoadSharing.Upper!.Value);
    }

    [Fact]
    public void Load_that_lasts_is_still_load_sharing()
    {
        (Verdict calm, _) = Analyse(Farm(ratio: 3, stormTime: null), new());
        (Verdict stormy, _) = Analyse(Farm(ratio: 3, stormTime: 400), new() { Together = TimeSpan.FromHours(4) });

        Assert.StartsWith("Yes", calm.Answer, StringComparison.Ordinal);

        // Storms cause half of the failures whatever the load, so the ratio of all failures is only (3 + 1) / (1 + 1).
        Assert.Matches("^(Yes|Probably)", stormy.Answer);
    }

    [Fact]
    public void No_window_is_advised_to_a_fleet_that_has_switched_it_off()
    {
        (Verdict verdict, _) = Analyse(Farm(ratio: 1, stormTime: 400), new() { Kinds = EffectKinds.Date });

        Assert.StartsWith("Yes", verdict.Answer, StringComparison.Ordinal);
    }

    // The outages lie so far apart that none is in the search of another.
    private static IEnumerable<Event> Outages(int count, double after, int from = 0) =>
        Enumerable
            .Range(from + 1, count)
            .SelectMany<int, Event>(outage =>
                [
                    new(new(1000 * outage), EventType.Failed, 0),
                    new(new((1000 * outage) + after), EventType.Failed, 1),
                    new(new((1000 * outage) + 900), EventType.Started),
                ]
            );

    private static SlowCause? SlowCauseOf(params List<Event>[] systems)
    {
        var log = new FleetLog(Logs.Design(2, failsAt: 2));
        foreach ((int index, List<Event> events) in systems.Index())
        {
            log.AddRange($"s{index}", events);
        }

        var search = new SlowCauseSearch(log.Fleet);
        log.ToHistory().Replay(search);
        return search.Find();
    }

    // Six turbines for two years. A storm stops them within an hour and a half.
    private static FleetHistory Farm(double ratio, double? stormTime)
    {
        const double Rate = 1 / 600.0;
        double[] multipliers = [Rate, .. Enumerable.Repeat(ratio * Rate, 5)];
        return new FleetSimulator(Logs.Truly(null, [.. Enumerable.Repeat(multipliers, 6)]), Systems: 1, Seed: 1)
        {
            ObservationTime = 17_500,
            RepairTime = 24,
            Effects = new() { ShockTime = stormTime, ShockLength = 1.5 },
        }.History();
    }

    private static (Verdict, FleetAnalysis) Analyse(FleetHistory history, EffectSettings settings)
    {
        history = history with { Fleet = history.Fleet with { Effects = settings } };
        FleetAnalysis analysis = FleetAnalysis.Run(history, BaselineFit.None, new(Replicates: 1), default);
        return (analysis.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.LoadSharing), analysis);
    }
}
