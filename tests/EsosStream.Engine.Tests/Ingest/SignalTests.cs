using System.Globalization;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Engine.Tests.Ingest;

public class SignalTests
{
    private static readonly Signal Vibration = new(SignalKind.Reading, "vibration");

    private static readonly Fleet Pumps = new("pumps", ["a", "b"], failsAt: 2)
    {
        Clock = FleetClock.Event,
        Multipliers =
        [
            [1e-4, 2e-4],
            [1e-4, 2e-4],
        ],
        Alerts = new()
        {
            Horizon = 168,
            Warning = 0.3,
            Critical = 0.99,
            Settle = TimeSpan.Zero,
        },
    };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task What_is_kept_depends_on_the_set_alone_and_survives_an_export()
    {
        // One a minute for a day is 144 slots; the last of them is retracted, and so is kept as that.
        FleetEvent[] readings = [.. Enumerable.Range(0, 1440).Select(minute => Reading("s", minute / 60.0, minute))];
        FleetEvent warning = new Channel(default, new(SignalKind.Warning, "leak")).EventAt(
            Pumps,
            "s",
            new(Plant.At(3), 0)
        );
        FleetEvent[] all = [.. readings, warning, Reading("s", 1439 / 60.0, float.NaN)];
        await using Plant plant = await Plant.StartAsync(Pumps);
        var random = new Random(1);
        await Task.WhenAll(
            all.Concat(random.GetItems(all, 300)).OrderBy(_ => random.Next()).Chunk(200).Select(plant.SendAsync)
        );

        List<FleetEvent> exported = await ExportAsync(plant);
        Assert.Equal(
            [.. Enumerable.Range(0, 143).Select(slot => (10f * slot) + 9), 0],
            exported.Where(e => e.Event.Type == EventType.Reading).Select(e => e.Value)
        );
        Assert.Equal(4, await plant.CountAsync("signals WHERE length(body) < 400"));
        Assert.Equal(0, await plant.CountAsync("events") + await plant.CountAsync("systems"));

        await using Plant copy = await Plant.StartAsync(Pumps);
        await copy.SendAsync(exported.Select(e => e with { Fleet = Pumps }));
        Assert.Equal(
            exported.Select(e => (e.Event, e.Source, e.Value)),
            (await ExportAsync(copy)).Select(e => (e.Event, e.Source, e.Value))
        );

        SignalChart chart = (await copy.View.SignalsAsync("s", period: 24, Plant.At(24), points: 2, Token))!;
        Assert.Equal(
            [
                [364, 1079],
                [1],
            ],
            chart.Signals.Select(series => series.Points.Select(point => point.Value).ToArray())
        );
    }

    [Fact]
    public async Task Too_many_systems_are_sampled_whole_and_a_finding_says_so()
    {
        const int Systems = FleetEvents.MostSignalled + 7;
        await using Plant plant = await Plant.StartAsync(Pumps);
        await plant.SendAsync(
            Enumerable.Range(0, Systems).SelectMany(i => new[] { Reading($"s{i}", 1, i), Reading($"s{i}", 9, -i) })
        );

        FleetHistory history = await FleetEvents.UseAsync(
            plant.Store,
            Pumps,
            Plant.At(9).ToUtc(),
            (all, _) => all,
            Token
        );

        Assert.Equal(FleetEvents.MostSignalled, history.Signals.Count);
        Assert.All(history.Signals, one =>
        {
            float own = float.Parse(one.Key[1..], CultureInfo.InvariantCulture);
            Assert.Equal([own, -own], Assert.Single(one.Value.Channels).Value.Select(point => point.Value));
        });
        Finding sampled = Assert.Single(DataQuality.Of(history), finding => finding.Kind == "signalsSampled");
        Assert.Equal((7, Systems), (sampled.Count, sampled.Total));
    }

    [Fact]
    public async Task A_damaged_block_is_found_and_dropped_and_a_listed_name_takes_over_its_other_spelling()
    {
        await using Plant plant = await Plant.StartAsync(Pumps);
        await plant.SendAsync(Reading("Mill", 1, 1), Reading("mill", 2, 2), Reading("other", 2, 3));
        await plant.ExecuteAsync("UPDATE signals SET body = substring(body FOR 16) WHERE system = 'other'");

        Assert.Contains(
            "of other cannot be read",
            Assert.Single((await Verification.RunAsync(plant.Store, Pumps, _ => { }, Token)).Differences),
            StringComparison.Ordinal
        );
        await Verification.RepairAsync(plant.Store, Pumps, _ => { }, Token);
        await using Plant listed = await Plant.StartAsync(
            plant.Connection,
            [
                Pumps with
                {
                    Since = Plant.At(0),
                    Systems = new HashSet<string> { "mill" },
                },
            ]
        );
        Assert.Equal(
            [("mill", 1f), ("mill", 2f)],
            (await ExportAsync(listed)).Where(e => e.IsSignal).Select(e => (e.System, e.Value))
        );
    }

    [Fact]
    public async Task A_reading_raises_an_alert_with_its_reason_and_the_service_agrees_with_the_files()
    {
        const double End = 6000;
        var simulator = new FleetSimulator(Pumps, Systems: 20, Seed: 1)
        {
            Start = Plant.At(0),
            ObservationTime = End,
            RepairTime = 100,
            Replace = true,
            Effects = new() { Defects = new(Time: 2000, Length: 400, ReadEvery: 24) },
        };
        await using Plant plant = await Plant.StartAsync(Pumps);
        plant.Now = Plant.Start.AddHours(End + 24);

        // So many events give the mill a stored profile.
        List<FleetEvent> events =
        [
            .. simulator.Events(),
            .. Enumerable.Range(0, 70).Select(hour => plant.Event("mill", 4000 + hour, EventType.Replaced, "b")),
            plant.Event("mill", End - 1, EventType.Failed, "b"),
            .. Enumerable.Range(0, 80).Select(day => Reading("mill", End - 2 - (24 * day), 4 + (0.1f * (day % 3)))),
        ];
        await plant.SendAsync(events);
        await plant.AnalyseAsync();
        Assert.DoesNotContain(await plant.JudgeAsync(), alert =>
            alert is { System: "mill", Name: AlertName.SystemAtRisk }
        );

        FleetEvent high = Reading("mill", End + 24, 18);
        await plant.SendAsync(high);
        Assert.Equal(1, await plant.CountAsync("changes"));
        Alert raised = Assert.Single(await plant.JudgeAsync(), alert => alert.System == "mill");
        Assert.Matches(@"^mill: a's vibration is \d(\.\d)? times its usual, and b is out: \d+% chance", raised.Summary);

        var log = new FleetLog(Pumps);
        events.Append(high).ToList().ForEach(e => log.Add(e));
        FleetHistory history = log.ToHistory();
        var model = FittedModel.Of(history, Token);
        var health = model.Profiler.HealthOf(history.Systems.Single(system => system.Name == "mill"), history.AsOf);
        await plant.AnalyseAsync();
        SystemDetail detail = (await plant.View.SystemAsync("mill", null, 10, Token))!;
        Assert.Equal(
            model.Forecaster.Probability(health.State, history.AsOf, health)!.Value,
            detail.Risk!.Probability!.Value,
            1e-6
        );

        FleetAdvice advice = await plant.View.AdviceAsync(Token);
        Assert.Contains(await advice.PlanAsync(50, Token), item =>
            item is { System: "mill", Component: "a", Preventive: true }
        );
        IReadOnlyList<PastRisk> past = (await advice.PastRisksAsync("mill", Token))!;
        Assert.Equal(detail.Risk.Probability.Value, past[^1].Probability!.Value, 1e-6);
    }

    private static FleetEvent Reading(string system, double hour, float value) =>
        new Channel(0, Vibration).EventAt(Pumps, system, new(Plant.At(hour), value));

    private static async Task<List<FleetEvent>> ExportAsync(Plant plant)
    {
        List<FleetEvent> events = [];
        await Export.RunAsync(plant.Database, only: null, events.Add, Token);
        return events;
    }
}
