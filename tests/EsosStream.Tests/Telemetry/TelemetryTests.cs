using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Globalization;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using EsosStream.Monitoring.Fleets;
using EsosStream.Telemetry;
using EsosStream.Testing;
using EsosStream.Tests.Api;
using OpenTelemetry;
using OpenTelemetry.Metrics;

namespace EsosStream.Tests.Telemetry;

public class TelemetryTests
{
    private const string Trace = "0af7651916cd43dd8448eb211c80319c";
    private const string ProducerSpan = "b7ad6b7169203331";

    [Fact]
    public async Task Two_workers_add_up_and_carry_a_trace_from_the_producer_to_the_alert()
    {
        using TemporaryDirectory home = new();
        await using TestKafka kafka = await Servers.StartKafkaAsync(eventPartitions: 1);
        await using Collector grpc = await Collector.StartAsync(grpc: true),
            http = await Collector.StartAsync(grpc: false);
        string[] serve =
        [
            "serve",
            "--database",
            await Servers.NewDatabaseAsync(),
            "--fleets",
            home.Write(
                "fleets.yaml",
                "fleets: [{name: tanks, components: [a, b, c], failsAt: 2, clock: event, since: 2026-01-01, "
                    + "alerts: {settle: 0, horizon: 0.01}}]"
            ),
        ];
        await using EsosProcess first = await StartAsync([.. serve, "--kafka", kafka.BootstrapServers], grpc, ""),
            second = await StartAsync(serve, http, "http/protobuf");

        await kafka.ProduceAsync("esos.events", [.. OpenService.Tanks[..4], "garbage"]);
        await first.CaughtUpAsync(stored: 4, rejected: 1);
        await second.ReadinessAsync("ready");
        await second.PostEventsAsync(OpenService.Tanks[2..]);

        Dictionary<string, double>[] scrapes = [await ScrapeAsync(first), await ScrapeAsync(second)];
        Assert.Equal([4, 6], scrapes.Select(scrape => scrape["""esos_events_total{outcome="stored"}"""]));
        Assert.Equal([0, 2], scrapes.Select(scrape => scrape["""esos_events_total{outcome="repeated"}"""]));
        Assert.Equal([1, 0], scrapes.Select(scrape => scrape["""esos_events_total{outcome="rejected"}"""]));
        Assert.All(scrapes, scrape =>
        {
            Assert.Equal(10, scrape["""esos_stored_events{fleet="tanks"}"""]);
            Assert.Equal(1, scrape["""esos_systems{fleet="tanks",state="down"}"""]);
            Assert.Equal(210, scrape["""esos_exposure{component="a",fleet="tanks",level="1"}"""]);
            Assert.Equal(
                1.0 / 40,
                scrape["""esos_multiplier{component="b",estimate="restricted",fleet="tanks",level="2"}"""],
                1e-12
            );
            Assert.Equal(["four", "two"], Riskiest(scrape));
        });

        await second.PostEventsAsync(
            Enumerable.Range(0, 500).Select(number => Calls.Event("tanks", $"s{number}", 0, type: "started"))
        );

        // A scrape also shows the systems that an export has met since the scrape before.
        Dictionary<string, double> larger = await Wait.ForAsync(
            () => ScrapeAsync(second),
            scrape => Riskiest(scrape).Length == 10,
            "the ten riskiest systems"
        );
        Assert.All(larger.Keys.Except(scrapes[1].Keys), series => Assert.Matches("^esos_(system_|effect)", series));

        await kafka.ProduceAsync(
            "esos.events",
            [
                new Message<byte[]?, byte[]?>
                {
                    Value = Calls.Event("tanks", "traced", 99, "a").Bytes(),
                    Headers = new() { { "traceparent", $"00-{Trace}-{ProducerSpan}-01".Bytes() } },
                },
            ]
        );
        using TopicReader alerts = kafka.Read("esos.alerts");
        TopicMessage alert = await alerts.WaitForAsync(message => message.Key == "tanks/traced", "the alert");

        // Either worker may have judged it.
        Span[] spans = await Wait.ForAsync(
            () => Task.FromResult<Span[]>([.. grpc.Spans, .. http.Spans]),
            all => all.DistinctBy(span => span.Name).Count() == 3,
            "three spans"
        );
        Span Only(string name) => spans.Single(span => span.Name == name);
        Assert.All(spans, span => Assert.Equal(Trace, span.Trace));
        Assert.Equal(
            [ProducerSpan, Only("process").Id, Only("judge").Id],
            [Only("process").Parent, Only("judge").Parent, Only("send").Parent]
        );
        Assert.Equal($"00-{Trace}-{Only("judge").Id}-01", alert.Header("traceparent"));
        await Wait.UntilAsync(
            () =>
                ((Collector[])[grpc, http]).All(collector =>
                    collector.Metrics.Intersect(["esos.events", "esos.multiplier"]).Count() == 2
                ),
            "metrics"
        );

        // A service that is not done nine seconds after the signal is cut off, with another exit code.
        grpc.Silent = http.Silent = true;
        await first
            .SendAsync(
                "POST /api/v1/events",
                Calls.Event("tanks", "last", 99, "a").Bytes(),
                $"traceparent: 00-{Trace}-{ProducerSpan}-01"
            )
            .OkAsync();
        Assert.All(await Task.WhenAll(first.TerminateAsync(), second.TerminateAsync()), exitCode =>
            Assert.Equal(0, exitCode)
        );
    }

    [Fact]
    public async Task A_scrape_has_the_effects_that_the_API_gives_and_the_papers_ratio_without_them()
    {
        using TemporaryDirectory home = new();
        string fleets = home.Write(
            "fleets.yaml",
            """
            fleets:
              - {name: pumps, components: [a, b], clock: event, multipliers: {a: [0.002, 0.006], b: [0.002, 0.006]}}
              - {name: tanks, components: [a, b, c], failsAt: 2, clock: event, effects: none}
            """
        );
        ProcessResult pumps = await EsosProcess.RunAsync([
            "simulate",
            "--fleets",
            fleets,
            .. "--fleet pumps --systems 20 --duration 4000 --repair-time 40 --replace --spread 1".Split(' '),
        ]);
        await using EsosProcess worker = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            fleets,
            "--database",
            await Servers.NewDatabaseAsync()
        );
        await worker.ReadinessAsync("ready");
        await worker.PostEventsAsync([
            .. pumps.Output.TrimEnd().Split('\n'),
            Calls.Event("tanks", "one", 0, type: "started"),
            Calls.Event("tanks", "one", 30, "a"),
            Calls.Event("tanks", "one", 40, "b"),
        ]);

        JsonNode report = JsonNode.Parse((await worker.AnalysedAsync("pumps")).GetRawText())!;
        Dictionary<string, double> scrape = await ScrapeAsync(worker);

        JsonNode effects = report["effects"]!;
        void Same(JsonNode? figure, string series) => Assert.Equal((double)figure!, scrape[$"esos_{series}"], 1e-9);
        Same(effects["loadSharing"]!["ratio"], """effect{effect="load_sharing",estimate="value",fleet="pumps"}""");
        Same(effects["loadSharing"]!["raw"], """effect{effect="raw_load_sharing",estimate="value",fleet="pumps"}""");
        Same(effects["systems"]!["lower"], """effect{effect="spread",estimate="lower",fleet="pumps"}""");
        Same(effects["together"]!["upper"], """effect{effect="together",estimate="upper",fleet="pumps"}""");
        Same(
            effects["wear"]!["curve"]![1]!["ratio"],
            """effect_curve{band="2",effect="wear",estimate="value",fleet="pumps"}"""
        );
        JsonNode worst = effects["systems"]!["worst"]![0]!;
        Same(
            worst["factor"]!["upper"],
            $$"""system_factor{estimate="upper",fleet="pumps",system="{{worst["system"]}}"}"""
        );
        JsonNode firstBand = effects["date"]!["curve"]![0]!;
        Assert.InRange(
            DateTimeOffset.UnixEpoch.AddSeconds(
                scrape["""esos_effect_curve{band="1",effect="date",estimate="middle",fleet="pumps"}"""]
            ),
            ((DateTimeOffset)firstBand["from"]!).AddHours(1),
            ((DateTimeOffset)firstBand["to"]!).AddHours(-1)
        );

        // Mantel-Haenszel: b's failure weighs 30/40, but a never ran with another out, so nothing stands against it.
        Assert.DoesNotContain(scrape.Keys, series =>
            series.StartsWith("esos_effect", StringComparison.Ordinal)
            && series.Contains("tanks", StringComparison.Ordinal)
        );

        // Now a and b have each had 40 hours with none out, and b's failure in those weighs 10/50 against 40/50.
        await worker.PostEventsAsync([
            Calls.Event("tanks", "two", 30, type: "started"),
            Calls.Event("tanks", "two", 40, "b"),
        ]);
        await Wait.ForAsync(
            () => ScrapeAsync(worker),
            later =>
                Math.Abs(
                    later.GetValueOrDefault("""esos_effect{effect="load_sharing",estimate="value",fleet="tanks"}""") - 4
                ) < 1e-9,
            "the paper's ratio"
        );
    }

    [Fact]
    public void The_riskiest_systems_keep_their_names_however_many_have_had_a_turn()
    {
        using SystemLabels exporter = new();
        using SystemGauge gauge = new("system_risk", "", fleets: 1);
        using MeterProvider provider = Sdk.CreateMeterProviderBuilder()
            .AddEsos([new Fleet("pair", ["a", "b"], 2)])
            .AddReader(new BaseExportingMetricReader(exporter))
            .Build();

        foreach (
            string[] systems in Enumerable
                .Range(0, 3 * SystemGauge.Capacity(1))
                .Select(number => $"s{number}")
                .Chunk(10)
        )
        {
            gauge.Show([
                .. systems.Select(system => new Measurement<double>(0.5, new("fleet", "pair"), new("system", system))),
            ]);
            provider.ForceFlush();
            Assert.Equal(systems, exporter.Latest);
        }
    }

    private static Task<EsosProcess> StartAsync(string[] arguments, Collector collector, string protocol)
    {
        ProcessStartInfo serve = EsosProcess.Command(arguments);
        serve.Environment["OTEL_EXPORTER_OTLP_ENDPOINT"] = collector.Url;
        serve.Environment["OTEL_EXPORTER_OTLP_PROTOCOL"] = protocol;
        serve.Environment["OTEL_METRIC_EXPORT_INTERVAL"] = serve.Environment["OTEL_BSP_SCHEDULE_DELAY"] = "300";
        return EsosProcess.StartAsync(serve);
    }

    private static async Task<Dictionary<string, double>> ScrapeAsync(EsosProcess worker) =>
        (await worker.Http.GetStringAsync("/metrics"))
            .Split('\n')
            .Where(line => line.StartsWith("esos_", StringComparison.Ordinal))
            .Select(line => line.Split(' '))
            .ToDictionary(sample => sample[0], sample => double.Parse(sample[1], CultureInfo.InvariantCulture));

    private static string[] Riskiest(Dictionary<string, double> scrape) =>
        [
            .. scrape
                .Where(sample => sample.Key.StartsWith("esos_system_risk", StringComparison.Ordinal))
                .OrderByDescending(sample => sample.Value)
                .Select(sample => sample.Key.Split('"')[^2]),
        ];

    private sealed class SystemLabels : BaseExporter<Metric>
    {
        public List<object?> Latest { get; } = [];

        public override ExportResult Export(in Batch<Metric> batch)
        {
            Latest.Clear();
            foreach (Metric metric in batch)
            {
                foreach (MetricPoint point in metric.GetMetricPoints())
                {
                    foreach (KeyValuePair<string, object?> label in point.Tags)
                    {
                        Latest.AddRange(label.Key == "system" ? [label.Value] : []);
                    }
                }
            }

            return ExportResult.Success;
        }
    }
}
