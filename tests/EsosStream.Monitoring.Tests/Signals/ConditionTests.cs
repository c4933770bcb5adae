using System.Text.Json;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Conditions;

namespace EsosStream.Monitoring.Tests.Signals;

/// <summary>
/// Pairs whose parts get a defect once in 4,000 h, which fails after 400 h and meanwhile raises the vibration by 150%.
/// They also fail unannounced once in 12,000 h. Load speeds all this up 2.5 times, and raises the vibration by half.
/// </summary>
public class ConditionTests
{
    private const double Now = 13_200;

    private static readonly Fleet Pairs = new("pumps", ["a", "b"], failsAt: 2)
    {
        Multipliers =
        [
            [1.0 / 12_000, 2.5 / 12_000],
            [1.0 / 12_000, 2.5 / 12_000],
        ],
        Alerts = new() { Horizon = 168 },
    };

    private static readonly Signal Vibration = new(SignalKind.Reading, "vibration");
    private static readonly TrueDefects Defects = new(Time: 4000, Length: 400, ReadEvery: 12);
    private static readonly FleetHistory History = Simulate(Defects);
    private static readonly (FittedModel Model, EffectsReport Effects) Fitted = Analyse(History);

    [Fact]
    public void It_finds_which_signals_tell_and_leaves_the_other_effects_as_they_are_without_them()
    {
        Dictionary<string, ConditionEffect> found = Fitted.Effects.Conditions.ToDictionary(one => one.Name);

        Assert.True(found["vibration"] is { Lower: > 4, Lead: >= 168, WorstIsLow: false, Components: ["a", "b"] });
        Assert.True(found["bearing-noise"] is { Kind: SignalKind.Warning, Lower: > 2, Lead: >= 168 });
        Assert.True(found["temperature"] is { Lower: < 1, Upper: > 1, Lead: null });
        Assert.InRange(Fitted.Effects.LoadSharing.Ratio!.Value, 2.5 / 1.25, 2.5 * 1.25);
        EffectsReport without = Analyse(
            History with
            {
                Fleet = Pairs with { Effects = new() { Kinds = EffectKinds.All & ~EffectKinds.Condition } },
            }
        ).Effects;
        Assert.Equal(
            JsonSerializer.Serialize(without),
            JsonSerializer.Serialize(Fitted.Effects with { Conditions = [] })
        );
    }

    [Fact]
    public void Signals_that_tell_nothing_leave_no_model()
    {
        (FittedModel model, EffectsReport effects) = Analyse(Simulate(Defects with { Show = false }));

        Assert.Null(model.Fit.Effects!.Conditions);
        Assert.Equal([null, null, null], effects.Conditions.Select(one => one.Lead));
    }

    [Fact]
    public void A_rising_vibration_reaches_the_risk_the_sentence_and_the_plan()
    {
        // At 2.5 times its usual, a's defect is 400 h old. With a gamma life of shape 3, its chance of lasting 168 h more
        // is S(568) / S(400) = 0.202 / 0.423, and with the unannounced failures it fails with the chance 0.53.
        SystemHealth sick = Mill(hour => 4 * (1 + (1.5 * Math.Max(0, hour - Now + 400) / 400)), warns: true);
        Risk risk = RiskOf(sick);

        Assert.InRange(risk.Components[0].Probability, 0.53 / 1.4, 0.53 * 1.4);
        Assert.InRange(risk.Components[1].Probability, 0.008, 0.035);
        Assert.Equal(("vibration", "a"), (risk.Drivers[0].Name, risk.Drivers[0].Component));
        Assert.StartsWith(
            "mill: a's vibration is 2.5 times its usual: ",
            RiskSentence.Of(Pairs, "mill", sick.State, risk),
            StringComparison.Ordinal
        );

        PlanItem item = Assert.Single(RepairPlan.Of(Fitted.Model.Advisor, "mill", sick.State, At(Now), sick));
        Assert.True(item is { Component: "a", Preventive: true } && item.After < item.Before / 5);

        // Taking out the sound one leaves the system to the sick one, and the other way round it is far safer.
        double Without(int component) =>
            WhatIf
                .Of(
                    Fitted.Model.Advisor,
                    sick,
                    sick.State,
                    At(Now),
                    new(ComponentSet.Empty.With(component), default, null)
                )
                .Risk.Probability!.Value;
        Assert.InRange(Without(1), 0.6, 1);
        Assert.InRange(Without(0), 0.02, 0.12);
    }

    [Fact]
    public void A_reading_that_rises_only_with_the_load_is_not_counted_twice()
    {
        Risk risk = RiskOf(Mill(hour => hour > Now - 500 ? 6 : 4, new Event(At(Now - 500), EventType.Removed, 1)));

        // The unannounced failures alone give 1 - exp(-168 * 2.5 / 12,000) = 3.4%, and all failures together 21%.
        Assert.InRange(risk.Probability!.Value, 0.025, 0.1);
        Assert.Equal(risk.Probability.Value, Assert.Single(risk.Components).Probability, 0.005);
        Assert.Empty(risk.Drivers);
    }

    [Fact]
    public void What_was_read_before_a_replacement_or_after_the_as_of_time_does_not_count()
    {
        double Sick(double hour) => hour > Now - 200 ? 10 : 4;
        Risk replaced = RiskOf(
            Mill(
                hour =>
                    hour > Now ? 10
                    : hour > Now - 6 ? double.NaN
                    : Sick(hour),
                new Event(At(Now - 5), EventType.Replaced, 0)
            )
        );

        Assert.InRange(RiskOf(Mill(Sick)).Components[0].Probability, 0.25, 1);
        Assert.InRange(replaced.Components[0].Probability, 0, 0.035);
    }

    [Theory]
    [InlineData(double.NaN, "silentSensors")]
    [InlineData(-9999, "absurdReadings")]
    [InlineData(32_767, "absurdReadings")]
    [InlineData(11, "stuckSensors")]
    public void A_broken_sensor_is_a_finding_and_the_forecast_does_without_it(double value, string kind)
    {
        SystemHistory mill = MillOf(hour => hour > Now - 150 ? value : 4, noiseUntil: Now - 150);
        SystemHealth health = Fitted.Model.Profiler.HealthOf(mill, At(Now));
        FleetHistory all = (History with { Systems = History.Systems.Append(mill) }).With(
            History.Signals.Append(new("mill", mill.Signals)).ToDictionary()
        );

        // That it has given no warning still counts for something.
        Assert.InRange(
            RiskOf(health).Components[0].Probability
                / RiskOf(health with { Condition = null }).Components[0].Probability,
            0.6,
            1.1
        );
        Finding finding = Assert.Single(SignalFindings.Of(all), one => one.Kind == kind);
        Assert.Contains("vibration of mill/a.", finding.Summary, StringComparison.Ordinal);
        Assert.Empty(SignalFindings.Of(History));
    }

    [Fact]
    public void Names_past_the_limit_and_systems_without_events_are_findings()
    {
        var log = new FleetLog(Pairs);
        log.Add("known", new(At(0), EventType.Started));
        foreach ((int index, string system) in Enumerable.Repeat("known", 66).Append("stranger").Index())
        {
            log.Signals.Add(system, new(0, new(SignalKind.Reading, $"r{index:00}")), [new(At(1), 1)]);
        }

        Assert.Equal(
            [("tooManySignals", 2, "r64, r65."), ("signalsOfUnknownSystems", 1, "stranger.")],
            SignalFindings.Of(log.ToHistory()).Select(one => (one.Kind, one.Count, one.Summary[^9..]))
        );
    }

    [Fact]
    public void A_sick_part_that_is_repaired_fails_once_and_one_that_has_work_booked_only_until_then()
    {
        // A hazard of 3 in the horizon gives 1 - exp(-3) = 0.95 first failures, and the average adds under 0.01.
        var factors = new LeadFactors([300, 300, 300, 1, 1, 1], Variance: 0);
        Assert.Equal(0.957, 0.01 * factors.UntilFirstFailure(expected: 0.01).Over(ahead: 0, duration: 1), 0.002);

        SystemHealth sick = Mill(hour => hour > Now - 200 ? 10 : 4);
        Job soon = new(0, At(Now + 4), At(Now + 6));
        Risk risk = WhatIf
            .Of(Fitted.Model.Advisor, sick, sick.State, At(Now), new(default, default, null), [soon])
            .Risk;
        Assert.InRange(risk.AsPlanned!.Probability / risk.Probability!.Value, 0, 0.25);
    }

    [Fact]
    public void A_channel_keeps_the_latest_of_each_ten_minutes_in_any_order()
    {
        Point[] points =
        [
            new(At(0.01), 1),
            new(At(0.1), 2),
            new(At(0.1), 3),
            new(At(0.2), 4),
            new(At(0.4), 5),
            new(At(0.4), float.NaN),
        ];
        var random = new Random(1);
        for (int trial = 0; trial < 20; trial++)
        {
            var log = new SignalLog(Pairs);
            log.Add("s", new(0, Vibration), [.. points.Concat(random.GetItems(points, 3)).OrderBy(_ => random.Next())]);
            Assert.Equal([points[2], points[3]], log.BySystem()["s"].Channels[new(0, Vibration)]);
        }
    }

    private static Instant At(double hour) => Instant.Epoch + Pairs.DurationOf(hour);

    private static FleetHistory Simulate(TrueDefects defects) =>
        new FleetSimulator(Pairs, Systems: 60, Seed: 1)
        {
            ObservationTime = Now,
            RepairTime = 1000,
            Replace = true,
            Effects = new() { Defects = defects },
        }.History();

    private static (FittedModel Model, EffectsReport Effects) Analyse(FleetHistory history)
    {
        var (fit, analysis, tallies) = FleetFit.Analyse(
            history,
            new(Replicates: 100, Threads: 1),
            CancellationToken.None
        );
        ConditionModel? stored = fit.Effects!.Conditions is { } model ? ConditionModel.Parse(model.ToJson()) : null;
        return (new(history.Fleet, fit with { Effects = fit.Effects.With(stored) }, tallies), analysis.Effects!);
    }

    private static Risk RiskOf(SystemHealth health) => Fitted.Model.Advisor.Forecast(health.State, At(Now), health)!;

    private static SystemHealth Mill(Func<double, double> vibration, Event? work = null, bool warns = false) =>
        Fitted.Model.Profiler.HealthOf(MillOf(vibration, work, warns), At(Now));

    /// <summary>A pair that began 3,000 h ago, whose b is sound. A vibration of NaN is not sent.</summary>
    private static SystemHistory MillOf(
        Func<double, double> vibration,
        Event? work = null,
        bool warns = false,
        double noiseUntil = double.MaxValue
    )
    {
        Point[] Series(Func<double, double> value, double quietFrom) =>
            [
                .. from step in Enumerable.Range(-249, 260)
                let hour = Now + (12 * step)
                where !double.IsNaN(value(hour))
                select new Point(At(hour), (float)(value(hour) + (hour <= quietFrom ? 0.01 * (step % 3) : 0))),
            ];

        Dictionary<Channel, Point[]> channels = new()
        {
            [new(0, Vibration)] = Series(vibration, noiseUntil),
            [new(1, Vibration)] = Series(_ => 4, double.MaxValue),
            [new(0, new(SignalKind.Warning, "bearing-noise"))] = warns
                ? [new(At(Now - 250), 0), new(At(Now - 150), 0), new(At(Now - 50), 0)]
                : [new(At(Now - 2000), 0)],
        };
        return new("mill", [new(At(Now - 3000), EventType.Started), .. new[] { work }.OfType<Event>()])
        {
            Signals = new(channels),
        };
    }
}
