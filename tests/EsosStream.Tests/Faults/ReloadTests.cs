using System.Text.Json;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

public sealed class ReloadTests : IDisposable
{
    private const string Fleets =
        "fleets: [{name: pumps, components: [p1, p2, p3], since: 2026-01-01, clock: event, effects: none, systems: register.csv}]";
    private const string Before = "system,component,tag,from,until\nmill,p1,M1,,\nmill,p2,M2,,\n";
    private const string Grown = Before + "mill,p3,M3,2026-01-02,\nford,p1,F1,,2026-01-03\nford,p2,F2,,2026-01-03\n";

    private readonly TemporaryDirectory home = new();
    private readonly List<string> sent = [];
    private readonly Random random = new(3);
    private volatile string[] tags = ["M1", "M2"];

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task A_register_changed_under_load_on_two_workers_loses_and_rejects_nothing_and_equals_fit()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync(4);
        string fleets = home.Write("fleets.yaml", Fleets);
        home.Write("register.csv", Before);
        string[] serve =
        [
            "serve",
            "--fleets",
            fleets,
            "--database",
            await Servers.NewDatabaseAsync(),
            "--kafka",
            kafka.BootstrapServers,
            "--kafka-option",
            $"session.timeout.ms={kafka.ShortestSessionMs}",
            "--kafka-option",
            "heartbeat.interval.ms=300",
        ];
        await using EsosProcess one = await EsosProcess.StartAsync(serve);
        await using EsosProcess other = await EsosProcess.StartAsync(serve);
        EsosProcess[] workers = [one, other];
        await kafka.ProduceAsync(Topics.Usual.Events, Next(8));
        await other.CaughtUpAsync(sent.Count);

        // The new tags are in use from the moment that the file is saved.
        using var stop = new CancellationTokenSource();
        Task load = Task.WhenAll(
            workers
                .Select(worker =>
                    RepeatAsync(async () =>
                        Assert.Empty((await worker.PostEventsAsync(Next(4))).GetProperty("rejected").EnumerateArray())
                    )
                )
                .Append(RepeatAsync(() => kafka.ProduceAsync(Topics.Usual.Events, Next(8))))
        );
        await ChangeAsync(Grown, "M3", "F1", "F2");
        await ChangeAsync(Grown + "quay,p1,Q1,,\n", "Q1");
        await stop.CancelAsync();
        await load;
        await one.CaughtUpAsync(sent.Count, rejected: 0);

        home.Write("register.csv", Grown + "quay,p9,Q1,,\n");
        await Task.WhenAll(workers.Select(worker => worker.ProblemAsync("register.csv, line 7")));
        await one.ReadinessAsync("ready");
        tags = ["W1"];
        await kafka.ProduceAsync(Topics.Usual.Events, Next(3));
        await one.CaughtUpAsync(sent.Count - 3, rejected: 3);

        // That was the first rejection ever, so none was made and then taken in.
        Assert.Equal(3, (await one.GetAsync("rejected")).GetProperty("items")[0].GetProperty("id").GetInt64());
        home.Write("register.csv", Grown + "quay,p1,Q1,,\nweir,p1,W1,,\n");
        home.Write("fleets.yaml", Fleets + "\nsites: [{name: town, needs: [mill, weir]}]");
        await Task.WhenAll(workers.Select(worker => worker.ProblemAsync(says: null)));
        await other.CaughtUpAsync(sent.Count, rejected: 0);

        string[] files = [home.Write("log.jsonl", string.Join('\n', sent)), "--fleets", fleets];
        JsonElement fit = await JsonAsync(["fit", .. files, "--replicates", "100"]);
        Assert.Equal(
            fit.GetProperty("estimates").GetRawText(),
            (await one.GetAsync("fleets/pumps/estimates")).GetProperty("estimates").GetRawText()
        );
        string[] period = ["report", "--from", "2026-01-02", "--to", "2026-01-04"];
        JsonElement served = await JsonAsync([.. period, "--url", $"{other.Address}"]);
        Assert.Equal((await JsonAsync([.. period, .. files])).GetRawText(), served.GetRawText());
        Assert.Equal("town", served.GetProperty("sites")[0].GetProperty("site").GetString());

        async Task RepeatAsync(Func<Task> send)
        {
            using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
            while (!stop.IsCancellationRequested && await pace.WaitForNextTickAsync())
            {
                await send();
            }
        }

        async Task ChangeAsync(string register, params string[] added)
        {
            home.Write("register.csv", register);
            tags = [.. tags, .. added];
            foreach (EsosProcess worker in workers)
            {
                await Wait.UntilAsync(
                    async () =>
                        (await worker.GetAsync("fleets/pumps/register"))
                            .GetRawText()
                            .Contains(added[0], StringComparison.Ordinal),
                    "the changed register"
                );
            }
        }
    }

    private static async Task<JsonElement> JsonAsync(string[] arguments)
    {
        ProcessResult result = await EsosProcess.RunAsync([.. arguments, "--format", "json"]);
        Assert.True(result.ExitCode == 0, result.Error);
        return JsonElement.Parse(result.Output);
    }

    /// <summary>Events of five days in no order, each at a time of its own.</summary>
    private string[] Next(int count)
    {
        lock (sent)
        {
            for (int i = 0; i < count; i++)
            {
                DateTime time = new DateTime(2026, 1, 1)
                    .AddMinutes(random.Next(5 * 24 * 60))
                    .AddMilliseconds(sent.Count);
                string type = random.Next(3) == 0 ? "failed" : "repaired";
                sent.Add($$"""{"system":"{{random.GetItems(tags, 1)[0]}}","type":"{{type}}","time":"{{time:O}}Z"}""");
            }

            return [.. sent[^count..]];
        }
    }
}
