using System.Text.Json;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Tests.Effects;

/// <summary>Simulated fleets, against the truth that they were made from.</summary>
public class EffectsTests
{
    private const double Rate = 1 / 6000.0;

    [Fact]
    public void Unlike_systems_are_not_load_sharing_and_the_worst_is_named()
    {
        FleetHistory history = Simulator(new() { Spread = 0.9 }).History();

        FleetAnalysis analysis = Analyse(history);

        AssertExplainedBy("differences between systems", analysis);
        SystemsEffect systems = analysis.Effects!.Systems!;
        Assert.InRange(0.9, systems.Lower, systems.Upper);
        Assert.Equal(history.Systems.MaxBy(system => system.Events.Count).Name, systems.Worst[0].System);
    }

    [Fact]
    public void A_step_in_the_rate_is_not_load_sharing()
    {
        FleetAnalysis analysis = Analyse(Simulator(new() { Step = 5, StepAt = 18_200 }).History());

        AssertExplainedBy("rates that change with the date", analysis);
        DateEffect date = analysis.Effects!.Date!;
        Assert.InRange(5 / (0.7 + (0.3 * 5)), date.Lower, date.Upper);
        Assert.Equal((0, 26_000), (date.Curve[0].From.Time.Ticks, date.Curve[^1].To.Time.Ticks));
    }

    [Fact]
    public void Wear_is_not_load_sharing()
    {
        Fleet worn = Truth(1, rate: 1, new(new Weibull(3, 20_000)));
        FleetHistory history = (Simulator(new()) with { Fleet = worn, Systems = 400, RepairTime = 1000 }).History();

        FleetAnalysis analysis = Analyse(history.Under(BaselineSpec.Default));

        AssertExplainedBy("wear", analysis);
        Assert.True(analysis.Effects!.Wear!.Lower > 10);
    }

    [Fact]
    public void Shocks_are_not_load_sharing()
    {
        FleetAnalysis analysis = Analyse(Simulator(new() { ShockTime = 20_000 }).History());

        AssertExplainedBy("failures that come together", analysis);

        // A shock takes two or three of three with chance 0.784, and any with chance 0.973.
        TogetherEffect together = analysis.Effects!.Together!;
        Assert.InRange(0.784 / 20_000 / ((3 * Rate) + (0.973 / 20_000)), together.Lower, together.Upper);
    }

    [Fact]
    public void Load_sharing_is_found_among_the_other_causes()
    {
        TrueEffects effects = new()
        {
            Spread = 0.7,
            Season = 0.8,
            ShockTime = 60_000,
        };

        FleetAnalysis analysis = Analyse((Simulator(effects) with { Fleet = Truth(2.5) }).History());

        Assert.StartsWith("Yes", Answer(analysis), StringComparison.Ordinal);
        LoadSharingEffect load = analysis.Effects!.LoadSharing;
        Assert.InRange(2.5, load.Lower!.Value, load.Upper!.Value);
        Assert.True(load.Raw > load.Upper);
    }

    [Fact]
    public void A_slight_ratio_in_a_huge_fleet_is_neither_claimed_nor_left_open()
    {
        FleetAnalysis[] analyses =
        [
            .. from ratio in (double[])[1.1, 1.2]
            from seed in Enumerable.Range(1, 3)
            select Analyse((Simulator(new()) with { Fleet = Truth(ratio), Systems = 800, Seed = seed }).History()),
        ];
        FleetAnalysis[] risen = Array.FindAll(analyses, one => one.Effects!.LoadSharing.Lower > 1);

        Assert.Contains(risen, one => one.Effects!.LoadSharing.PValue < 0.001);
        Assert.Contains(risen, one => one.Effects!.LoadSharing.PValue > 0.02);
        Assert.All(risen, one => Assert.StartsWith("Hardly", Answer(one), StringComparison.Ordinal));
    }

    // The figures are those of effects_mgcv.R on the same events: "spread, step, shocks" in `./run bench effects-mgcv`.
    [Fact]
    public void A_mixed_fleet_is_fitted_as_by_mgcv()
    {
        TrueEffects truth = new()
        {
            Spread = 0.7,
            Step = 3,
            StepAt = 18_200,
            ShockTime = 30_000,
        };
        FleetHistory history = (Simulator(truth) with { Fleet = Truth(2.5, rate: 1 / 10_000.0) }).History();

        EffectsReport effects = Analyse(history).Effects!;

        // R's bands and curves are its own, so the fits agree only to a few percent.
        Assert.Equal(763, history.Systems.Sum(system => system.Events.Count(e => e.Type == Events.EventType.Failed)));
        Assert.Equal(1, effects.LoadSharing.Ratio!.Value / 2.6309, 0.03);
        Assert.Equal(1, effects.LoadSharing.Lower!.Value / 2.2063, 0.03);
        Assert.Equal(1, effects.LoadSharing.Upper!.Value / 3.1371, 0.03);
        Assert.Equal(0.585, effects.Systems!.Spread, 0.04);

        // R's smaller spread draws the worst system further toward 1.
        Assert.Equal(1, effects.Systems.Worst[0].Factor.Ratio / 3.1420, 0.05);
    }

    [Fact]
    public void Absent_effects_shrink_away_and_leave_the_true_rate()
    {
        FleetAnalysis[] analyses =
        [
            .. Enumerable.Range(1, 10).Select(seed => Analyse((Simulator(new()) with { Seed = seed }).History())),
        ];
        double Mean(Func<EffectsReport, double> figure) => analyses.Average(one => Math.Abs(figure(one.Effects!)));

        // Left to itself, a band of 16 failures would be off by 0.2 on average.
        Assert.InRange(Mean(effects => effects.Systems!.Spread), 0, 0.1);
        Assert.InRange(Mean(effects => Math.Log(effects.Date!.Ratio)), 0, 0.05);
        Assert.InRange(Mean(effects => Math.Log(effects.Wear!.Ratio)), 0, 0.05);
    }

    [Fact]
    public void A_few_systems_that_run_once_cannot_tell_wear_from_load()
    {
        FleetHistory history = new FleetSimulator(Truth(1, rate: 1, new(new Weibull(3, 5000))), 12, Seed: 1).History();

        FleetAnalysis analysis = Analyse(history.Under(BaselineSpec.Default));

        Assert.Matches("^The data do not show it.*Wear and load cannot be told apart", Answer(analysis));
        Assert.Null(analysis.Effects!.Date);
    }

    [Fact]
    public void A_fitted_shape_widens_the_bounds()
    {
        var weibull = new BaselineSpec(new Weibull(2, 5000));
        Fleet fleet = Truth(2, rate: 1, weibull) with { Effects = new() { Kinds = EffectKinds.Together } };
        FleetHistory history = new FleetSimulator(fleet, 100, Seed: 1).History();
        static double? Width(FleetHistory history) =>
            history.Report(replicates: 1).Effects?.LoadSharing is { } load
                ? Math.Log(load.Upper / load.Lower ?? 1)
                : null;

        double? widening = Width(history.Under(weibull with { FitShape = true })) / Width(history);

        // The log cumulative hazard at a failure has a variance of about 1.14 within a level, and the levels' means
        // lie 0.87 apart. A free slope in it widens the bounds by sqrt(1 + 0.87² / 4 / 1.14) = 1.08.
        Assert.Equal(1.08, Assert.NotNull(widening), 0.04);
    }

    [Fact]
    public void Unlike_systems_do_not_break_the_order_and_many_levels_give_a_step()
    {
        // The weak systems are tested briefly, so only the strong ones reach the later levels.
        Fleet Beams(double rate) =>
            Logs.Truly(null, [.. Enumerable.Repeat(Enumerable.Range(0, 24).Select(_ => rate).ToArray(), 30)]);
        FleetHistory weak = (new FleetSimulator(Beams(0.01), 12, Seed: 1) { ObservationTime = 25 }).History();
        FleetHistory strong = new FleetSimulator(Beams(0.001), 2, Seed: 2) { Name = n => $"strong-{n}" }.History();
        IEnumerable<SystemHistory> stopped = weak.Systems.Select(system =>
            system with
            {
                Events = [.. system.Events, new(weak.AsOf, Events.EventType.Stopped)],
            }
        );

        FleetAnalysis analysis = Analyse(strong with { Systems = [.. stopped, .. strong.Systems] }, replicates: 500);

        Assert.True(analysis.Tests.Order.Rejects);
        Assert.True(analysis.OrderPValue > 0.05);
        Assert.DoesNotContain(analysis.Verdicts, verdict => verdict is { Topic: VerdictTopic.Order, Warning: true });
        LoadSharingEffect load = analysis.Effects!.LoadSharing;
        Assert.InRange(1, load.PerLevelLower!.Value, load.PerLevelUpper!.Value);
    }

    [Fact]
    public void A_small_step_over_many_levels_leads_the_answer()
    {
        FleetAnalysis analysis = Analyse(UnlikeBeams(step: 1.15), replicates: 500);

        Assert.StartsWith("Yes: over 20 levels, each component", Answer(analysis), StringComparison.Ordinal);
        LoadSharingEffect load = analysis.Effects!.LoadSharing;
        Assert.InRange(1.15, load.PerLevelLower!.Value, load.PerLevelUpper!.Value);
        Assert.True(analysis.OrderPValue > 0.05);
    }

    [Fact]
    public void A_steady_fall_over_many_levels_breaks_the_order()
    {
        FleetAnalysis analysis = Analyse(UnlikeBeams(step: 0.85), replicates: 500);

        Assert.StartsWith("Not as load sharing would", Answer(analysis), StringComparison.Ordinal);
        Assert.Contains(analysis.Verdicts, verdict => verdict is { Topic: VerdictTopic.Order, Warning: true });
    }

    [Fact]
    public void An_attribute_that_triples_the_rate_is_found_and_an_idle_one_is_not()
    {
        FleetHistory inland = (Simulator(new()) with { Name = n => $"inland-{n}" }).History();
        FleetSimulator coast = Simulator(new()) with { Fleet = Truth(1, 3 * Rate), Seed = 2, Name = n => $"coast-{n}" };
        FleetHistory history = inland with { Systems = [.. inland.Systems, .. coast.History().Systems] };
        string[] names = [.. history.Systems.Select(system => system.Name)];
        var attributes = new SystemAttributes([
            .. names.Select(name => new AttributeValue(name, "site", name.Split('-')[0])),
            .. names.Select((name, index) => new AttributeValue(name, "weight", $"{10 * (index % 5)}")),
        ]);
        history = history with { Fleet = history.Fleet with { Attributes = attributes } };

        EffectsReport effects = FleetAnalysis.Run(history, BaselineFit.None, new(Replicates: 1), default).Effects!;

        Assert.Equal(["coast", "inland", null], effects.Attributes.Select(attribute => attribute.Value));
        Assert.InRange(Math.Sqrt(3), effects.Attributes[0].Lower, effects.Attributes[0].Upper);
        Assert.Equal(10, effects.Attributes[2].Per);
        Assert.InRange(effects.Attributes[2].Ratio, 0.95, 1.05);
        Assert.InRange(effects.Systems!.Spread, 0, 0.15);
    }

    [Fact]
    public void The_order_of_the_systems_changes_no_digit_and_the_analysis_survives_JSON()
    {
        FleetHistory history = Simulator(new() { Spread = 0.5, ShockTime = 20_000 }).History();

        string json = Text(Analyse(history));
        FleetAnalysis read = JsonSerializer.Deserialize<FleetAnalysis>(json, Json.Options)!;

        Assert.Equal(json, Text(read));
        Assert.Equal(Text(read.Effects), Text(Analyse(history with { Systems = history.Systems.Reverse() }).Effects));
        Assert.InRange(json.Length, 0, 12_000);
    }

    [Fact]
    public void A_fleet_too_large_to_hold_is_still_fitted_whole()
    {
        FleetSimulator simulator = Simulator(new() { Spread = 0.7 }) with
        {
            Fleet = Truth(2, Rate / 10),
            Systems = 8000,
        };
        FleetHistory history = simulator.History();

        FleetAnalysis analysis = Analyse(history);

        LoadSharingEffect load = analysis.Effects!.LoadSharing;
        Assert.InRange(2, load.Lower!.Value, load.Upper!.Value);
        Assert.InRange(0.7, analysis.Effects.Systems!.Lower, analysis.Effects.Systems.Upper);
        TallyTable tallies = history.Tally(history.Fleet.BaselinesAt(BaselineFit.None));
        Assert.Equal(tallies.Failures, analysis.Model!.Weigh(tallies).Failures);
        FleetAnalysis reversed = Analyse(history with { Systems = history.Systems.Reverse() });
        Assert.Equal(load.Ratio!.Value, reversed.Effects!.LoadSharing.Ratio!.Value, 1e-9);
    }

    [Fact]
    public void Effects_can_be_picked_or_switched_off()
    {
        FleetHistory history = Simulator(new() { Spread = 0.9 }).History();
        FleetAnalysis With(EffectKinds kinds) =>
            Analyse(history with { Fleet = history.Fleet with { Effects = new() { Kinds = kinds } } });

        (FleetAnalysis none, FleetAnalysis date) = (With(EffectKinds.None), With(EffectKinds.Date));

        Assert.Null(none.Effects);
        Assert.Matches("^Yes.*AIC", Answer(none));
        Assert.Equal(none.Tests.Order.PValue, none.OrderPValue);
        Assert.True(date.Effects is { Date: not null, Systems: null, Wear: null, Together: null });
        Assert.Equal(none.Tests, date.Tests);
    }

    [Fact]
    public void Without_redundancy_or_failures_there_is_no_ratio()
    {
        FleetAnalysis series = Analyse((Simulator(new()) with { Fleet = Logs.Truly(null, [Rate], [Rate]) }).History());
        FleetAnalysis empty = Analyse(Logs.Of(Logs.Design(2, 2)));

        Assert.True(series.Effects is { LoadSharing: { Ratio: null, Raw: null }, Systems: not null });
        Assert.True(empty.Effects is { LoadSharing.Ratio: null, Systems: null, Date: null });
    }

    private static Fleet Truth(double ratio, double rate = Rate, BaselineSpec? baseline = null) =>
        Logs.Truly(baseline, [.. Enumerable.Repeat<double[]>([rate, ratio * rate], 3)]);

    private static FleetSimulator Simulator(TrueEffects effects) =>
        new(Truth(1), Systems: 40, Seed: 1)
        {
            ObservationTime = 26_000,
            RepairTime = 250,
            Replace = true,
            Effects = effects,
        };

    // Eleven beams of 35 wires, each tested until 20 have broken.
    private static FleetHistory UnlikeBeams(double step)
    {
        double[] rates = [.. Enumerable.Range(0, 20).Select(broken => 0.001 * Math.Pow(step, broken))];
        return new FleetSimulator(Logs.Truly(null, [.. Enumerable.Repeat(rates, 35)]), Systems: 11, Seed: 1)
        {
            Effects = new() { Spread = 1.5 },
        }.History();
    }

    private static FleetAnalysis Analyse(FleetHistory history, int replicates = 1) =>
        FleetAnalysis.Run(history, BaselineFit.None, new(replicates), default);

    private static string Text<T>(T value) => JsonSerializer.Serialize(value, Json.Options);

    private static string Answer(FleetAnalysis analysis) =>
        analysis.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.LoadSharing).Answer;

    private static void AssertExplainedBy(string cause, FleetAnalysis analysis)
    {
        LoadSharingEffect load = analysis.Effects!.LoadSharing;
        Assert.Matches($"^The data do not show it.* is inflated by {cause}", Answer(analysis));
        Assert.InRange(1, load.Lower!.Value, load.Upper!.Value);
    }
}
