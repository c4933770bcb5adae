using System.Runtime.InteropServices;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Tests.Forecasts;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Effects;

/// <summary>
/// Forecasts with the effects, against the truth that a fleet was made from. Two of three take it down.
/// </summary>
public class SystemRiskTests
{
    private const double Rate = 1 / 6000.0;
    private const double Horizon = 168;

    [Fact]
    public void Each_system_gets_its_own_risk_and_the_worst_is_told_why()
    {
        FleetSimulator simulator = Simulator(new() { Spread = 0.9 });
        var fitted = new Fitted(simulator.History());
        SystemHealth[] healths = [.. fitted.History.Systems.Select(fitted.HealthOf)];
        double[] truths = [.. healths.Select((_, i) => OneMoreWithin(Rate * simulator.FactorOf(i)))];

        Risk[] risks = Array.ConvertAll(healths, fitted.WithOneOut);

        Risk forAll = Forecaster
            .Create(fitted.Fleet, fitted.Baselines, fitted.History.Tally(fitted.Baselines))
            .RiskOf([0]);
        Assert.InRange(risks.Zip(truths).Count(pair => Holds(pair.First, pair.Second)), 35, 40);
        Assert.InRange(truths.Count(truth => Holds(forAll, truth)), 0, 15);

        int worst = Array.IndexOf(truths, truths.Max());
        Assert.Equal(1, risks[worst].Probability!.Value / truths[worst], 0.25);
        Assert.Matches(
            @"^s has lost a, and fails \d+ times as often as a typical system: ",
            RiskSentence.Of(fitted.Fleet, "s", fitted.Fleet.Running([0]), risks[worst], healths[worst].Factor)
        );
        int best = Array.IndexOf(truths, truths.Min());
        Assert.StartsWith(
            "s has lost a: ",
            RiskSentence.Of(fitted.Fleet, "s", fitted.Fleet.Running([0]), risks[best], healths[best].Factor)
        );
    }

    [Fact]
    public void Alike_systems_share_one_forecast()
    {
        var fitted = new Fitted(Simulator(new()).History());

        Assert.False(fitted.Forecaster.DependsOn.HasFlag(RiskInputs.History));
        Assert.True(Holds(fitted.Forecaster.RiskOf([0]), OneMoreWithin(Rate)));
    }

    [Fact]
    public void After_a_step_the_risk_is_todays()
    {
        var fitted = new Fitted(Simulator(new() { Step = 5, StepAt = 18_200 }).History());

        Risk risk = fitted.Forecaster.RiskOf([0]);

        Assert.True(Holds(risk, OneMoreWithin(5 * Rate)));
        Assert.True(risk.Lower > OneMoreWithin(2.2 * Rate), "The mean rate over the whole log is 2.2 times the first.");
    }

    [Fact]
    public void A_season_is_followed_up_to_the_present()
    {
        // The log ends in the steepest rise of the third year, where the last weeks' mean is far below the present.
        var fitted = new Fitted(Simulator(new() { Season = 1.2 }).History());
        double truth = OneMoreWithin(Rate * Math.Exp(1.2 * Math.Sin(Math.Tau * 26_000 / 8766)));

        Risk risk = fitted.Forecaster.RiskOf([0]);

        Assert.True(Holds(risk, truth));
        Assert.InRange(risk.Upper!.Value / risk.Lower!.Value, 1, 2.5);
    }

    [Fact]
    public void Wear_that_the_baseline_lacks_is_in_the_risk()
    {
        Fleet worn = Truth(rate: 1, new(new Weibull(3, 8000)));
        var fitted = new Fitted(
            (Simulator(new()) with { Fleet = worn, Systems = 150 }).History().Under(BaselineSpec.Default)
        );

        foreach (double age in new[] { 3000.0, 9000 })
        {
            double hazard = Math.Pow((age + Horizon) / 8000, 3) - Math.Pow(age / 8000, 3);
            Risk risk = fitted.Forecaster.Forecast(new Scenario(fitted.Fleet.Design, new(1), [age, age, age], Horizon));
            Assert.True(Holds(risk, 1 - Math.Exp(-2 * hazard)));
            Assert.InRange(risk.Upper!.Value / risk.Lower!.Value, 1, 4);
        }
    }

    [Theory]
    [InlineData(2, "none")]
    [InlineData(4, "none")]
    [InlineData(3, "stated")]
    [InlineData(3, "fitted")]
    public void Wear_counts_once_from_new_to_past_the_oldest_part(double shape, string baseline)
    {
        const double Scale = 6000;
        const double Span = 24;
        var stated = new BaselineSpec(new Weibull(shape, Scale));
        FleetHistory history = (Simulator(new()) with { Fleet = Logs.Truly(stated, [1]), Systems = 100 }).History();
        var fitted = new Fitted(
            history.Under(
                baseline switch
                {
                    "stated" => stated,
                    "fitted" => new(new Weibull(1)) { FitShape = true },
                    _ => BaselineSpec.Default,
                }
            )
        );
        Risk At(double age) => fitted.Forecaster.Forecast(new Scenario(fitted.Fleet.Design, default, [age], Span));
        double TruthAt(double age) =>
            -double.ExpM1(Math.Pow(age / Scale, shape) - Math.Pow((age + Span) / Scale, shape));

        // One part in ten thousand reaches this age, and there are some 500.
        double beyond = Scale * Math.Pow(Math.Log(10_000), 1 / shape);
        Assert.All([0.5 * Scale, Scale, beyond], age =>
            Assert.InRange(At(age).Probability!.Value / TruthAt(age), 0.8, 1.25)
        );

        // The slope in log age has a standard error of about 0.15, and this age is four units below the failures'.
        Assert.InRange(Math.Log(At(0.02 * Scale).Probability!.Value / TruthAt(0.02 * Scale)), -1.5, 1.5);
        double meanLife = Scale * MathNet.Numerics.SpecialFunctions.Gamma(1 + (1 / shape));
        Assert.InRange(At(0).ExpectedTimeToFailure!.Value / meanLife, 0.9, 1.1);
    }

    [Fact]
    public void The_season_turns_within_a_long_forecast()
    {
        // The log ends as the wave rises through its middle, so the coming 2,000 hours are over twice as bad as now.
        const int Hours = 2000;
        var fitted = new Fitted(Simulator(new() { Season = 1.2 }).History());
        double exposure = Enumerable.Range(26_000, Hours).Sum(hour => Math.Exp(1.2 * Math.Sin(Math.Tau * hour / 8766)));

        Risk risk = fitted.Forecaster.Forecast(new Scenario(fitted.Fleet.Design, new(1), [], Hours));

        Assert.InRange(-Math.Log(1 - risk.Probability!.Value) / (2 * Rate * exposure), 0.7, 1.4);
    }

    [Fact]
    public void Shocks_take_down_a_healthy_system()
    {
        var fitted = new Fitted(Simulator(new() { ShockTime = 20_000 }).History());

        // A shock takes two or three with chance 0.784. Two lone failures in a row add a sixth to that.
        double byShock = 0.784 * Horizon / 20_000;
        double byTwo = 3 * Rate * 2 * Rate * Horizon * Horizon / 2;
        Risk risk = fitted.Forecaster.RiskOf();

        Assert.True(Holds(risk, byShock + byTwo));
        Assert.True(risk.Lower > 2 * byTwo);
    }

    [Fact]
    public void A_fitted_shape_widens_the_bounds_at_an_age_that_was_hardly_seen()
    {
        var known = new BaselineSpec(new Weibull(2, 6000));
        FleetHistory history = (Simulator(new()) with { Fleet = Truth(rate: 1, known), Systems = 6 }).History();

        double Width(BaselineSpec baseline)
        {
            Risk risk = new Fitted(history.Under(baseline)).Forecaster.RiskOf(ages: [300, 300, 300]);
            return Math.Log(risk.Upper!.Value / risk.Lower!.Value);
        }

        Assert.True(Width(known with { FitShape = true }) > 1.2 * Width(known));
    }

    [Fact]
    public void A_steep_rise_that_has_hardly_been_seen_is_within_the_bounds()
    {
        // 40 failures with none out. With one out, one failure where the same rate would have given a twentieth.
        Forecaster forecaster = Plant
            .Of(2, 2, horizon: 1)
            .Given((component, outCount) => outCount == 0 ? new(20, 20_000) : new(component, 25));

        Assert.True(Holds(forecaster.RiskOf([0]), 1 - Math.Exp(-0.02)));
    }

    [Fact]
    public void A_stored_model_and_profile_go_on_as_if_nothing_had_been_stored()
    {
        TrueEffects effects = new()
        {
            Spread = 0.7,
            Season = 0.8,
            ShockTime = 10_000,
        };
        var fitted = new Fitted(Simulator(effects).History());
        var stored = EffectsModel.Parse(fitted.Effects.ToJson());
        var profiler = new Profiler(fitted.Fleet, fitted.Baselines, stored);
        var forecaster = Forecaster.Create(
            fitted.Fleet,
            fitted.Baselines,
            fitted.History.Tally(fitted.Baselines),
            stored
        );
        SystemHistory system = fitted.History.Systems.MaxBy(one => one.Events.Count);
        SystemHealth whole = fitted.HealthOf(system);
        ReadOnlySpan<Event> events = CollectionsMarshal.AsSpan(system.Events);

        // Every cut, those in the middle of a shock too.
        for (int cut = 1; cut < events.Length; cut++)
        {
            var profile = Profile.Parse(
                profiler.Extend(profiler.Begin(system.Name), events[..cut]).ToJson(),
                new(fitted.Fleet.Design)
            );
            SystemHealth resumed = profiler.HealthOf(system.Name, profile, events[cut..], fitted.History.AsOf);

            Assert.Equal((whole.Record, whole.Factor), (resumed.Record, resumed.Factor));
            Assert.Equal(whole.Ages, resumed.Ages);
            Assert.Equal(
                fitted.WithOneOut(whole).Probability,
                forecaster.Probability(fitted.Fleet.Running([0]), fitted.History.AsOf, resumed)
            );
        }
    }

    private static bool Holds(Risk risk, double truth) => risk.Lower <= truth && truth <= risk.Upper;

    private static double OneMoreWithin(double rate) => 1 - Math.Exp(-2 * rate * Horizon);

    private static Fleet Truth(double rate, BaselineSpec? baseline = null) =>
        Logs.Truly(baseline, [.. Enumerable.Repeat<double[]>([rate, rate], 3)]) with
        {
            Alerts = new() { Horizon = Horizon },
        };

    private static FleetSimulator Simulator(TrueEffects effects) =>
        new(Truth(Rate), Systems: 40, Seed: 1)
        {
            ObservationTime = 26_000,
            RepairTime = 250,
            Replace = true,
            Effects = effects,
        };

    private sealed class Fitted
    {
        public Fitted(FleetHistory history)
        {
            BaselineFit fit = BaselineFitter.Fit(history, default);
            History = history;
            Baselines = Fleet.BaselinesAt(fit);
            Effects = EffectsModel.Fit(history, fit, default)!;
            Forecaster = Forecaster.Create(Fleet, Baselines, history.Tally(Baselines), Effects);
        }

        public FleetHistory History { get; }

        public Fleet Fleet => History.Fleet;

        public IReadOnlyList<Baseline> Baselines { get; }

        public EffectsModel Effects { get; }

        public Forecaster Forecaster { get; }

        public SystemHealth HealthOf(SystemHistory system) =>
            new Profiler(Fleet, Baselines, Effects).HealthOf(system, History.AsOf);

        public Risk WithOneOut(SystemHealth health) => Forecaster.Forecast(Fleet.Running([0]), History.AsOf, health)!;
    }
}
