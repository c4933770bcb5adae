using System.Text.Json;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Inference;

namespace EsosStream.Monitoring.Tests.Analysis;

public class FleetAnalysisTests
{
    private static readonly BaselineSpec OpenShape = new(new Weibull(1)) { FitShape = true };

    [Fact]
    public void The_papers_example_comes_out()
    {
        FleetReport report = Logs.PapersTable.Report();
        FleetTests tests = Assert.IsType<FleetTests>(report.Tests);
        static bool Close(double? left, double? right) => Math.Abs(left - right ?? 1) < 1e-12;

        Assert.Equal(
            [6 / 1.64, 3 / 0.89, 3 / 1.64, 5 / 2.8, 1 / 1.64, 2 / 2.47],
            report.Estimates.Select(row => row.Unrestricted),
            Close
        );
        Assert.Equal(
            [9 / 2.53, 9 / 2.53, 8 / 4.44, 8 / 4.44, 1 / 1.64, 2 / 2.47],
            report.Estimates.Select(row => row.Restricted),
            Close
        );
        Assert.Equal([20 / 11.08, 20 / 11.08], report.Pooled.Select(row => row.Restricted), Close);
        double restricted =
            (9 * Math.Log(9 / 2.53)) + (8 * Math.Log(8 / 4.44)) + Math.Log(1 / 1.64) + (2 * Math.Log(2 / 2.47));
        Assert.Equal(2 * (restricted - (20 * Math.Log(20 / 11.08))), tests.Homogeneity.Statistic, 1e-10);
        Assert.Equal(NullScheme.Systems, tests.Homogeneity.Scheme);
    }

    [Fact]
    public void Histories_tell_the_order_of_failures_apart()
    {
        FleetHistory history = Logs.Of(
            Logs.Design(3, 3),
            [(1, 0), (3, 1), (7, 2)],
            [(2, 1), (3, 0), (5, 2)],
            [(4, 0), (4, 1), (7, 2)]
        );

        IEnumerable<HistoryRow> rows = Histories.Of(history, history.Fleet.BaselinesAt(BaselineFit.None));

        // The third system's simultaneous failures both count with nothing out, and it spends no time after a alone.
        Assert.Equal(
            ["a|: 2/7", "a|b: 1/1", "b|: 2/7", "b|a: 1/2", "c|: 0/7", "c|a: 0/2", "c|ab: 2/7", "c|b: 0/1", "c|ba: 1/2"],
            rows.Select(row => $"{row.Component}|{string.Concat(row.After)}: {row.Failures}/{row.Exposure}")
        );
    }

    [Theory]
    [InlineData(25, false, false, NullScheme.Systems)]
    [InlineData(25, true, false, NullScheme.Labels)]
    [InlineData(25, true, true, NullScheme.Labels)]
    [InlineData(8, true, true, NullScheme.Counts)]
    [InlineData(900, false, false, NullScheme.Counts)]
    public void Neither_the_time_unit_nor_the_order_of_systems_changes_a_ratio_a_bound_or_a_p_value(
        int systems,
        bool repaired,
        bool fitShape,
        NullScheme scheme
    )
    {
        Fleet fleet = Logs.Truly(null, [1, 1.1], [1, 1], [1, 1]);
        FleetHistory history = new FleetSimulator(fleet, systems, Seed: 5)
        {
            ObservationTime = repaired ? 3 : null,
            RepairTime = repaired ? 0.3 : null,
        }.History();
        history = fitShape ? history.Under(OpenShape) : history;
        static double?[] Figures(FleetReport report) =>
            [
                report.Tests?.Homogeneity.PValue,
                report.Tests?.Order.PValue,
                report.BaselineCheck?.PValue,
                report.Fitted.Shape ?? 1,
                .. report.Models.Select(fit => (double?)fit.DeltaAic),
                .. report.Estimates.SelectMany(
                    row => (double?[])[row.Restricted, row.Lower, row.Upper],
                    (_, figure) => figure / report.Pooled[0].Restricted
                ),
            ];

        FleetReport original = history.Report();

        Assert.Equal(scheme, original.Tests?.Homogeneity.Scheme);
        Assert.All([1e-9, 1 / 24.0, 1e9], (double factor) =>
        {
            SystemHistory[] scaled =
            [
                .. history
                    .Systems.Reverse()
                    .Select(system =>
                        system with
                        {
                            Events = system.Events.ConvertAll(e => e with { Time = new(e.Time.Ticks * factor) }),
                        }
                    ),
            ];
            Assert.Equal(
                Figures(original),
                Figures(new FleetHistory(history.Fleet, scaled, new(history.AsOf.Ticks * factor)).Report()),
                (left, right) => Math.Abs(left - right ?? 1) < 1e-6
            );
        });
    }

    [Theory]
    [InlineData(EventType.Removed)]
    [InlineData(EventType.Replaced)]
    public void Maintenance_makes_a_sample_incomplete(EventType type)
    {
        SystemHistory serviced = new(
            "serviced",
            [
                new(new Instant(0.1), type, 2),
                new(new Instant(0.2), EventType.Failed, 0),
                new(new Instant(0.3), EventType.Failed, 1),
            ]
        );

        Assert.Equal(
            NullScheme.Counts,
            (Logs.PapersTable with { Systems = [.. Logs.PapersTable.Systems, serviced] })
                .Report()
                .Tests?.Homogeneity.Scheme
        );
    }

    [Fact]
    public void Load_sharing_and_an_odd_component_are_named()
    {
        FleetReport report = new FleetSimulator(Logs.Truly(null, [1, 3], [4, 12], [2, 6]), 2000, Seed: 6)
            .History()
            .Report();

        Assert.Matches(
            @"^Yes: while a component is out, the others fail (2\.[89]|3\.[012]) times",
            Answer(report, VerdictTopic.LoadSharing)
        );
        Assert.Matches(@"^Yes \(p < 0.001\): b fails most.* a least", Answer(report, VerdictTopic.Components));
        Assert.DoesNotContain(report.Verdicts, verdict => verdict.Warning);
    }

    [Theory]
    [InlineData(true, "set orderRestricted: false")]
    [InlineData(false, "already do without it")]
    public void Falling_hazards_point_to_the_setting(bool restricted, string advice)
    {
        Fleet fleet = Logs.Truly(null, [1, 1], [4, 1], [1, 1]) with { OrderRestricted = restricted };

        FleetReport report = new FleetSimulator(fleet, 200, Seed: 7).History().Report();

        Assert.Matches($"does not fit this fleet.* that of b.*{advice}", Answer(report, VerdictTopic.Order));
        Assert.Equal(restricted, report.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.Order).Warning);
        Assert.Equal(restricted, report.Estimates[0].UnrestrictedLower is null);
    }

    [Fact]
    public void Wear_fails_a_constant_baseline_and_is_not_taken_for_load_sharing_once_it_is_fitted()
    {
        FleetHistory history = new FleetSimulator(
            Logs.Truly(new(new Weibull(3)), [1, 1], [1, 1], [1, 1]),
            300,
            Seed: 8
        ).History();

        FleetReport constant = history.Under(BaselineSpec.Default).Report(),
            fitted = history.Under(OpenShape).Report();

        Assert.Matches("^No .*shape: fit", Answer(constant, VerdictTopic.Baseline));
        Assert.StartsWith("Yes", Answer(fitted, VerdictTopic.Baseline), StringComparison.Ordinal);
        Assert.StartsWith(
            "The data do not show it",
            Answer(fitted, VerdictTopic.LoadSharing),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Each_model_is_judged_at_its_own_best_shape()
    {
        FleetHistory history = new FleetSimulator(
            Logs.Truly(new(new Weibull(1.5)), [1, 6], [1, 6]),
            100,
            Seed: 9
        ).History();
        double? Independent(BaselineSpec baseline) =>
            history
                .Under(baseline)
                .Report(replicates: 1)
                .Models.Single(fit => fit.Model == Model.Independent)
                .LogLikelihood;

        double? byGrid = Enumerable.Range(75, 50).Max(step => Independent(new(new Weibull(step / 50.0))));

        Assert.Equal(Assert.NotNull(byGrid), Assert.NotNull(Independent(OpenShape)), 0.01);
    }

    [Fact]
    public void A_failure_that_the_baseline_forbids_is_a_warning_and_no_number()
    {
        FleetReport report = Logs.PapersTable.Under(new(new Pareto(0.1))).Report();

        Assert.Contains(
            "allows no failure so young, yet 3 came",
            Answer(report, VerdictTopic.Baseline),
            StringComparison.Ordinal
        );
        Assert.All(report.Models, fit => Assert.Null(fit.Aic));
    }

    [Fact]
    public void Any_small_log_gives_a_report_that_survives_JSON()
    {
        BaselineSpec[] baselines =
        [
            BaselineSpec.Default,
            OpenShape,
            OpenShape with
            {
                FitLocation = true,
            },
            new(new Exponential()) { FitLocation = true },
            new(new Pareto(2)),
            new(new Weibull(40)),
            new(new Gamma(0.2)),
            new(new Lognormal(3, 0.01)),
        ];
        var random = new Random(10);
        for (int trial = 0; trial < 600; trial++)
        {
            int components = random.Next(1, 5);
            Fleet fleet = Logs.Design(components, random.Next(1, components + 1), baselines[trial % baselines.Length]);
            var log = new FleetLog(
                trial % 5 == 0
                    ? fleet with
                    {
                        Baselines = random.GetItems(baselines, components),
                        OrderRestricted = false,
                    }
                    : fleet
            );
            double unit = Math.Pow(1e9, random.Next(-1, 2));
            for (int count = random.Next(60), systems = random.Next(1, 30); count > 0; count--)
            {
                var type = (EventType)Math.Max(0, random.Next(-8, 7));
                log.Add(
                    $"s{random.Next(systems)}",
                    new(
                        new(random.Next(8) * unit),
                        type,
                        Event.NeedsComponent(type) ? random.Next(components) : Subject.WholeSystem
                    )
                );
            }

            // The serializer refuses NaN and infinity.
            string json = JsonSerializer.Serialize(log.ToHistory().Report(replicates: 16), Json.Options);

            Assert.Equal(
                json,
                JsonSerializer.Serialize(JsonSerializer.Deserialize<FleetReport>(json, Json.Options), Json.Options)
            );
            Assert.DoesNotMatch("NaN|Infinity", json);
        }
    }

    private static string Answer(FleetReport report, VerdictTopic topic) =>
        report.Verdicts.Single(verdict => verdict.Topic == topic).Answer;
}
