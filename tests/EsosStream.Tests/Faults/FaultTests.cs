using System.Globalization;
using System.Text.Json;
using Confluent.Kafka;
using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Estimation;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

public sealed class FaultTestsWithoutSettle(ITestOutputHelper output) : FaultTests(Settle.Never, output);

public sealed class FaultTestsWithDefaultSettle(ITestOutputHelper output) : FaultTests(Settle.Default, output);

/// <summary>Real workers under seeded faults. <c>FAULTS=300 FAULT_SEED=2</c> gives a long run.</summary>
public abstract class FaultTests(Settle settle, ITestOutputHelper output)
{
    private const double Warning = 0.05;
    private const int Partitions = 24;

    private const string FleetsWithoutSettle = """
        fleets:
          - name: tanks
            components: [a, b, c, d]
            failsAt: 3
            clock: event
            alerts: {horizon: 48, evidence: none, flapping: 0, settle: 0}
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
            alerts: {horizon: 48, evidence: none, flapping: 0, settle: 0}
          - name: fans
            components: [x, y, z]
            clock: event
            baseline: {family: weibull, shape: 1.5, scale: 200}
            alerts: {horizon: 48, evidence: none, flapping: 0, settle: 0}
          - name: belts
            components: [a, b, c, d]
            failsAt: 3
            clock: event
            baseline: {family: exponential, rate: 0.01}
            alerts: {horizon: 8, evidence: none, flapping: 0, settle: 0}
            input: {fields: {record: order, revision: version}}
          - name: valves
            components: [a, b, c, d]
            failsAt: 3
            clock: event
            alerts: {horizon: 4, evidence: none, flapping: 0, settle: 0}
            input:
              fields: {tag: id, value: v, time: t}
              tags: {match: "{system}.{component}.Fault", values: {0: repaired, 1: failed}}
              lateness: 180d
        """;

    private readonly int seed = Setting("FAULT_SEED", 1);
    private readonly List<EsosProcess> workers = [];
    private readonly BrokerFaults brokers = new(Partitions);

    private enum Fault
    {
        Kill,
        Join,
        Leave,
        DatabaseOutage,
        RebalanceInOutage,
        BrokersDown,
        CoordinatorMoves,
        LeadersMove,
        Failover,
    }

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
        workers.Add(await cluster.StartWorkerAsync(Fleets));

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
                await ProgressAsync();

                // Not a wait for anything: it draws the moment of the fault.
                await Task.Delay(random.Next(300));
                await InflictAsync(cluster, fault, random);
            }
        }
        finally
        {
            await enough.CancelAsync();
        }

        await feeding;
        ReferenceResult[] references =
        [
            .. catalog.Fleets.Zip(sources, (fleet, source) =>
                ReferenceFold.Of(fleet, fleet.BaselinesAt(BaselineFit.None), source.Truth)
            ),
        ];
        int events = references.Sum(reference => reference.DistinctEvents);
        await workers[0].CaughtUpAsync(events, rejected: null);
        await AssertEachJunkMessageIsRejectedOnceAsync(feed.Junk);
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
            AssertTallies(fleet, reference, await workers[0].GetAsync($"fleets/{fleet.Name}/estimates"));
            await Wait.ForAsync(
                () => Task.FromResult(WrongAlerts(expected, alerts.Messages)),
                wrong => wrong.Length == 0,
                $"the alerts of {fleet.Name} to end in the right state"
            );
        }

        int published = await AssertEveryAlertArrivedAsync(alerts);
        Assert.Equal(
            0,
            (await EsosProcess.RunAsync("verify", "--fleets", fleets, "--database", cluster.Database)).ExitCode
        );
        string kinds = string.Join(", ", faults.CountBy(fault => fault).Select(kind => $"{kind.Value} {kind.Key}"));
        output.WriteLine(
            $"Seed {seed}: {faults.Length} faults ({kinds}), {feed.Sent.Count} messages, {events} events, "
                + $"{feed.Junk} rejected, "
                + $"{published} alerts, {alerts.Messages.Count - published} redelivered."
        );
    }

    private static int Setting(string variable, int otherwise) =>
        Environment.GetEnvironmentVariable(variable) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : otherwise;

    private static void AssertTallies(Fleet fleet, ReferenceResult reference, JsonElement report)
    {
        Assert.Equal(reference.AsOf.ToUtc(), report.GetProperty("asOf").GetDateTimeOffset().UtcDateTime);
        Assert.Equal(fleet.Components.Count * fleet.Design.Levels, report.GetProperty("estimates").GetArrayLength());
        foreach (JsonElement cell in report.GetProperty("estimates").EnumerateArray())
        {
            int component = fleet.Components.ToList().IndexOf(cell.GetProperty("component").GetString()!);
            Tally expected = reference.Tallies[component, cell.GetProperty("level").GetInt32() - 1];
            Assert.Equal(expected.Failures, cell.GetProperty("failures").GetInt64());
            Assert.Equal(expected.Exposure, cell.GetProperty("exposure").GetDouble(), 1e-9 * expected.Exposure);
        }
    }

    // What a consumer of the topic is left believing, against the states that fit gives. Every fleet is down at three.
    private static string WrongAlerts(JsonElement fit, IReadOnlyList<TopicMessage> messages)
    {
        Dictionary<(string?, AlertName), bool> firing = [];
        foreach (
            Alert alert in messages
                .Select(message => Alert.Parse(message.Text))
                .Where(alert => alert.Fleet == fit.GetProperty("fleet").GetString())
        )
        {
            firing[(alert.System, alert.Name)] = alert.Status == AlertStatus.Firing;
        }

        List<string> wrong = [];
        foreach (JsonElement system in fit.GetProperty("systems").EnumerateArray())
        {
            string? name = system.GetProperty("system").GetString();
            wrong.AddRange(
                AlertsCalledFor(system)
                    .Where(alert => alert.Fires != firing.GetValueOrDefault((name, alert.Name)))
                    .Select(alert => $"{name} {alert.Name} should be {alert.Fires}")
            );
        }

        return string.Join(", ", wrong);
    }

    private static IEnumerable<(AlertName Name, bool Fires)> AlertsCalledFor(JsonElement system)
    {
        int outCount = system.GetProperty("out").GetArrayLength();
        yield return (AlertName.SystemDown, outCount >= 3);
        yield return (AlertName.RedundancyLost, outCount == 2);

        // Within the hysteresis either is right.
        double risk = outCount >= 3 ? 0 : system.GetProperty("risk").GetProperty("probability").GetDouble();
        if (risk is >= Warning or < 0.8 * Warning)
        {
            yield return (AlertName.SystemAtRisk, risk >= Warning);
        }
    }

    private Source SourceOf(Fleet fleet) =>
        fleet.Name switch
        {
            "belts" => new WorkOrders(fleet, seed),
            "valves" => new FaultBits(fleet, seed),
            _ => new PlainEvents(fleet, seed),
        };

    private async Task<int> AssertEveryAlertArrivedAsync(TopicReader alerts)
    {
        HashSet<string> raised = [];
        for (string? cursor = ""; cursor is not null;)
        {
            JsonElement page = await workers[0].GetAsync($"alerts?history=true&limit=1000&cursor={cursor}");
            raised.UnionWith(
                page.GetProperty("items").EnumerateArray().Select(alert => alert.GetProperty("id").GetString()!)
            );
            cursor = page.GetProperty("next").GetString();
        }

        Assert.NotEmpty(raised);
        await Wait.UntilAsync(
            () => raised.IsSubsetOf(alerts.Messages.Select(message => Alert.Parse(message.Text).Id)),
            "every alert to be on the topic"
        );
        ILookup<string, string> byId = alerts.Messages.ToLookup(
            message => Alert.Parse(message.Text).Id,
            message => message.Text
        );
        Assert.All(byId, copies => Assert.Single(copies.Distinct()));
        return byId.Count;
    }

    // A producer that retries through an outage can put a message on the topic twice, and each copy is one rejection.
    private async Task AssertEachJunkMessageIsRejectedOnceAsync(int junk)
    {
        List<JsonElement> rejected = [];
        for (string? cursor = ""; cursor is not null;)
        {
            JsonElement page = await workers[0].GetAsync($"rejected?limit=1000&cursor={cursor}");
            rejected.AddRange(page.GetProperty("items").EnumerateArray());
            cursor = page.GetProperty("next").GetString();
        }

        Assert.Distinct(rejected.Select(one => one.GetProperty("origin").GetString()));
        Assert.Equal(
            Enumerable.Range(1, junk).Select(number => $"junk {number}").Order(),
            rejected.Select(one => one.GetProperty("payload").GetString()).Distinct().Order()
        );
    }

    // The service must recover by itself from one fault before it meets the next.
    private async Task ProgressAsync()
    {
        async Task<long?> StoredAsync() =>
            (await workers[0].GetAsync("status")).GetProperty("events").GetProperty("stored").Deserialize<long?>();

        long? before = await Wait.ForAsync(StoredAsync, stored => stored is not null, "the database");
        await Wait.ForAsync(StoredAsync, stored => stored > before + 50, "ingest to go on");
    }

    private async Task InflictAsync(Cluster cluster, Fault fault, Random random)
    {
        EsosProcess victim = workers[random.Next(workers.Count)];
        switch (fault)
        {
            case Fault.Join when workers.Count < 3:
                workers.Add(await cluster.StartWorkerAsync(Fleets));
                break;
            case Fault.Kill:
                workers.Remove(victim);
                await victim.KillAsync();
                break;
            case Fault.Leave or Fault.Join:
                workers.Remove(victim);
                Assert.Equal(0, await victim.TerminateAsync());
                workers.AddRange(fault == Fault.Join ? [await cluster.StartWorkerAsync(Fleets)] : []);
                break;
            case Fault.CoordinatorMoves:
                brokers.MoveCoordinator(Topics.Usual.Prefix, 1 + random.Next(BrokerFaults.Brokers));
                brokers.Refuse(KafkaRequest.OffsetFetch, ErrorCode.NotCoordinatorForGroup, times: 1);
                break;
            case Fault.LeadersMove:
                for (int partition = 0; partition < Partitions; partition++)
                {
                    brokers.MoveLeader(Topics.Usual.Events, partition, 1 + random.Next(BrokerFaults.Brokers));
                }

                brokers.MoveLeader(Topics.Usual.Alerts, random.Next(4), 1 + random.Next(BrokerFaults.Brokers));
                break;
            case Fault.Failover:
                await ((ReplicatedPostgres)cluster.Postgres).AddStandbyAsync();
                await ProgressAsync();
                await ((ReplicatedPostgres)cluster.Postgres).FailOverAsync();
                break;
            case Fault.BrokersDown:
                await cluster.Kafka.SetDownAsync();
                await victim.ReadinessAsync("Kafka");
                await cluster.Kafka.SetUpAsync();
                break;
            default:
                workers.AddRange(
                    fault == Fault.RebalanceInOutage && workers.Count == 1
                        ? [await cluster.StartWorkerAsync(Fleets)]
                        : []
                );
                await cluster.Postgres.CrashAsync();

                // The length of the outage is the fault. By its end each worker holds events that it could not store.
                await Task.Delay(1.2 * cluster.MaxPollInterval);
                if (fault == Fault.RebalanceInOutage)
                {
                    workers.Remove(victim);
                    await victim.KillAsync();
                    await Task.Delay(2 * cluster.MaxPollInterval);
                }

                await cluster.Postgres.RestartAsync();
                break;
        }

        workers.AddRange(workers.Count == 0 ? [await cluster.StartWorkerAsync(Fleets)] : []);
        Assert.All(workers, worker => Assert.False(worker.HasExited, worker.Log));
    }
}
