using System.Globalization;
using System.Text.Json;
using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Testing;
using static EsosStream.Tests.Faults.FaultChecks;

namespace EsosStream.Tests.Faults;

public sealed class FaultTestsWithoutSettle(ITestOutputHelper output) : FaultTests(Settle.Never, output);

public sealed class FaultTestsWithDefaultSettle(ITestOutputHelper output) : FaultTests(Settle.Default, output);

/// <summary>Real workers under seeded faults. <c>FAULTS=300 FAULT_SEED=2</c> gives a long run.</summary>
public abstract class FaultTests(Settle settle, ITestOutputHelper output)
{
    private const string FleetsWithoutSettle = """
        fleets:
          - name: tanks
            components: [a, b, c, d]
            failsAt: 3
            clock: event
            alerts: {horizon: 48, flapping: 10s, settle: 0}
            multipliers:
              a: [0.004, 0.008, 0.02]
              b: [0.004, 0.008, 0.02]
              c: [0.006, 0.01, 0.02]
              d: [0.003, 0.006, 0.01]
          - name: pumps
            components: [p, q, r, s]
            failsAt: 3
            duty: 2
            turns: order
            clock: event
            baseline: {family: exponential, rate: 0.01}
            alerts: {horizon: 48, flapping: 10s, settle: 0}
          - name: fans
            components: [x, y, z]
            clock: event
            baseline: {family: weibull, shape: 1.5, scale: 200}
            alerts: {horizon: 48, flapping: 10s, settle: 0}
          - name: belts
            components: [a, b, c, d]
            failsAt: 3
            clock: event
            baseline: {family: exponential, rate: 0.01}
            alerts: {horizon: 8, flapping: 10s, settle: 0}
            input: {fields: {record: order, revision: version}}
          - name: valves
            components: [a, b, c, d]
            failsAt: 3
            clock: event
            alerts: {horizon: 4, flapping: 10s, settle: 0}
            input:
              fields: {tag: id, value: v, time: t}
              tags: {match: "{system}.{component}.Fault", values: {0: repaired, 1: failed}}
              lateness: 180d
        """;

    private readonly int seed = Setting("FAULT_SEED", 1);
    private readonly BrokerFaults brokers = new(FaultInjector.Partitions);

    private string Fleets => settle.Apply(FleetsWithoutSettle);

    [Fact]
    public async Task After_any_faults_the_statistics_equal_the_reference_and_the_alerts_end_in_the_right_state()
    {
        var random = new Random(seed);
        await using Cluster cluster = await Cluster.OnAsync(brokers, await ReplicatedPostgres.StartAsync());
        using TopicReader alerts = cluster.Kafka.Read(Topics.Usual.Alerts);
        FleetCatalog catalog = FleetFile.Parse(Fleets, "fleets.yaml");
        Source[] sources = [.. catalog.Fleets.Select(SourceOf)];
        using var feed = new Feed(cluster.Kafka.BootstrapServers, sources, seed);
        using var enough = new CancellationTokenSource();
        var injector = new FaultInjector(cluster, brokers, Fleets, random);
        await injector.AddWorkerAsync();

        // The embedded broker keeps little, so the alerts are read as they come.
        var feeding = Task.Run(() => feed.RunAsync(() => _ = alerts.Messages, enough.Token));
        Fault[] faults =
        [
            .. Enumerable
                .Repeat(Enum.GetValues<Fault>(), 1000)
                .SelectMany(round => round.OrderBy(_ => random.Next()))
                .Take(Setting("FAULTS", settle == Settle.Never ? Enum.GetValues<Fault>().Length : 3)),
        ];
        try
        {
            foreach (Fault fault in faults)
            {
                await injector.InflictAsync(fault);
            }
        }
        finally
        {
            await enough.CancelAsync();
        }

        await feeding;
        EsosProcess worker = injector.Survivor;
        ReferenceResult[] references =
        [
            .. catalog.Fleets.Zip(sources, (fleet, source) =>
                ReferenceFold.Of(fleet, fleet.BaselinesAt(BaselineFit.None), source.Truth)
            ),
        ];
        int events = references.Sum(reference => reference.DistinctEvents);
        await worker.CaughtUpAsync(events, rejected: null);
        await AssertEachJunkMessageIsRejectedOnceAsync(worker, feed.Junk);
        string log = cluster.Files.Write("events.jsonl", string.Join('\n', feed.Sent));
        string fleets = cluster.Files.Write("fleets.yaml", Fleets);
        foreach ((Fleet fleet, ReferenceResult reference) in catalog.Fleets.Zip(references))
        {
            ProcessResult fit = await EsosProcess.RunAsync(
                "fit",
                log,
                "--fleets",
                fleets,
                "--fleet",
                fleet.Name,
                "--replicates",
                "100",
                "--format",
                "json"
            );
            JsonElement expected = JsonElement.Parse(fit.Output);

            AssertTallies(fleet, reference, expected);
            AssertTallies(fleet, reference, await worker.GetAsync($"fleets/{fleet.Name}/estimates"));
            await Wait.ForAsync(
                () => Task.FromResult(WrongAlerts(expected, alerts.Messages)),
                wrong => wrong.Length == 0,
                $"the alerts of {fleet.Name} to end in the right state"
            );
        }

        int published = await AssertEveryAlertArrivedAsync(worker, alerts);
        Assert.Equal(
            0,
            (await EsosProcess.RunAsync("verify", "--fleets", fleets, "--database", cluster.Database)).ExitCode
        );
        string kinds = string.Join(", ", faults.CountBy(fault => fault).Select(kind => $"{kind.Value} {kind.Key}"));
        output.WriteLine(
            $"Seed {seed}: {faults.Length} faults ({kinds}), {feed.Sent.Count} messages, {events} events, "
                + $"{feed.Junk} rejected, "
                + $"{published} alerts ({alerts.Messages.Count(message => Alert.Parse(message.Text).Flapping == true)} messages of flapping ones), {alerts.Messages.Count - published} redelivered."
        );
    }

    private static int Setting(string variable, int otherwise) =>
        Environment.GetEnvironmentVariable(variable) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : otherwise;

    private Source SourceOf(Fleet fleet) =>
        fleet.Name switch
        {
            "belts" => new WorkOrders(fleet, seed),
            "valves" => new FaultBits(fleet, seed),
            _ => new PlainEvents(fleet, seed),
        };
}
