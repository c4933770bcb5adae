using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Tests.Effects;

/// <summary>40 systems of three parts, which fail every 1,000 hours unless a test says otherwise.</summary>
public class PartTests
{
    [Fact]
    public void Shares_follow_the_Dirichlet_posterior()
    {
        // The prior is 2 + 2. With 6 and 0 failures the shares are 8/10 and 2/10, against halves.
        Estimate[] shares = new Shares(2).Of([new(6, 1), new(0, 1)]);

        Assert.Equal(1.6, shares[0].Ratio, 1e-12);
        Assert.Equal(0.4, shares[1].Ratio, 1e-12);
    }

    [Fact]
    public async Task Parts_that_are_alike_get_no_factors() =>
        Assert.Null((await ReportAsync((_, _) => 1)).Effects!.Parts);

    [Fact]
    public async Task The_worst_parts_are_named_and_are_forecast_to_fail_next()
    {
        FleetReport report = await ReportAsync((system, part) => system < 6 && part == system % 3 ? 6 : 1);

        Assert.Equal(
            ["s0 a", "s1 b", "s2 c", "s3 a", "s4 b", "s5 c"],
            report.Effects!.Parts!.Worst.Take(6).Select(part => $"{part.System} {part.Component}").Order()
        );
        Assert.Equal("c", report.Systems!.Single(system => system.System == "s5").Risk!.NextFailure!.Component);
    }

    [Fact]
    public async Task Bad_parts_that_are_out_do_not_make_the_hazard_seem_to_fall()
    {
        LoadSharingEffect load = (await ReportAsync((system, part) => part == system % 3 ? 8 : 1)).Effects!.LoadSharing;

        // With the bad part out, two at 1 are left; with none out, the mean is 10/3.
        Assert.InRange(load.Raw!.Value, 0.4, 0.7);
        Assert.InRange(load.Ratio!.Value, 0.85, 1.1);
    }

    [Fact]
    public async Task A_part_that_never_fails_in_one_model_adds_little_to_its_risk()
    {
        FleetReport report = await ReportAsync((system, part) => system % 2 == 1 && part == 2 ? 0 : 1);
        double RiskOf(string name) => report.Systems!.Single(system => system.System == name).Risk!.Probability!.Value;

        // Two of three fail within 72 hours, or both of two.
        double fails = 1 - Math.Exp(-0.072);
        Assert.InRange(RiskOf("s0") / ((3 * fails * fails) - (2 * fails * fails * fails)), 0.7, 1.4);
        Assert.InRange(RiskOf("s1") / (fails * fails), 0.7, 1.4);
        Assert.InRange(
            report.Effects!.Parts!.Attributes.Single(share => share is { Value: "odd", Component: "c" }).Upper,
            0,
            0.2
        );
    }

    [Fact]
    public async Task Parts_of_unknown_age_that_are_often_out_are_not_taken_for_young_ones()
    {
        FleetHistory history = HistoryOf((system, part) => part == system % 3 ? 8 : 1);
        Duration hour = Duration.From(TimeSpan.FromHours(1));
        Instant OnCalendar(Instant time) => Instant.Epoch + (hour * time.Ticks);
        var fleet = new Fleet("f", history.Fleet.Design) { Since = Instant.Epoch, Systems = history.Fleet.Systems };
        SystemHistory[] systems =
        [
            .. history.Systems.Select(one =>
                one with
                {
                    Events = one.Events.ConvertAll(e => e with { Time = OnCalendar(e.Time) }),
                }
            ),
        ];

        EffectsReport effects = (
            await ReportAsync(new FleetHistory(fleet, systems, OnCalendar(history.AsOf)))
        ).Effects!;

        Assert.Null(effects.Wear);
        Assert.InRange(effects.Date!.Ratio, 0.85, 1.15);
    }

    private static Task<FleetReport> ReportAsync(Func<int, int, double> factor) => ReportAsync(HistoryOf(factor));

    private static Task<FleetReport> ReportAsync(FleetHistory history) =>
        HistoryReport.OfAsync(history, new(Replicates: 1), histories: false, int.MaxValue, period: null, default);

    private static FleetHistory HistoryOf(Func<int, int, double> factor)
    {
        const int Hours = 20_000;
        var random = new Random(11);
        int[] systems = [.. Enumerable.Range(0, 40)];
        Fleet fleet = new Fleet("f", ["a", "b", "c"], failsAt: 2)
        {
            Systems = systems.Select(system => $"s{system}").ToHashSet(),
            Attributes = new(
                systems.Select(system => new AttributeValue($"s{system}", "model", system % 2 == 0 ? "even" : "odd"))
            ),
        }.InElapsedTime();
        var log = new FleetLog(fleet);
        foreach ((int system, int part) in systems.SelectMany(_ => (int[])[0, 1, 2], (system, part) => (system, part)))
        {
            double Wait() => -Math.Log(1 - random.NextDouble()) * 1000 / factor(system, part);
            for (double hour = Wait(); hour < Hours - 50; hour += 40 + Wait())
            {
                log.Add($"s{system}", new(new(hour), EventType.Failed, part));
                log.Add($"s{system}", new(new(hour + 40), EventType.Repaired, part));
            }
        }

        return log.ToHistory(new Instant(Hours));
    }
}
