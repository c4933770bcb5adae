using System.Text.RegularExpressions;
using Confluent.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Embedded;

public sealed class EmbeddedServiceTests
{
    [Fact]
    public async Task A_restart_keeps_everything_and_takes_events_from_the_new_broker()
    {
        using TemporaryDirectory home = new();
        string data = home.PathOf("plant data");
        string fleets = home.Write(
            "fleets.yaml",
            "fleets: [{name: tanks, components: [a, b, c], clock: event, since: 2026-01-01}]"
        );
        string[] serve = ["serve", "--fleets", fleets, "--embedded", "--data", data];

        await using (EsosProcess killed = await EsosProcess.StartAsync(serve))
        {
            await FailAsync(killed, "a", day: 2, stored: 1);
            ProcessResult rival = await EsosProcess.RunAsync([.. serve, "--urls", "http://127.0.0.1:0"]);
            Assert.Equal(1, rival.ExitCode);
            Assert.Contains("Another esos is using", rival.Error);

            string scratch = Regex.Match(killed.Log, @"(?i)host=(\S+)/socket").Groups[1].Value;
            Assert.True(Directory.Exists(scratch));
            await killed.KillAsync();
            await Wait.UntilAsync(() => !Directory.Exists(scratch), "the database to notice that esos is gone");
            Assert.False(File.Exists(Path.Join(data, "postgres/postmaster.pid")));
        }

        // Each new broker numbers its records from 0 again.
        await using (EsosProcess stopped = await EsosProcess.StartAsync(serve))
        {
            await FailAsync(stopped, "b", day: 3, stored: 2);
            Assert.Equal(0, await stopped.TerminateAsync());
            Assert.False(File.Exists(Path.Join(data, "postgres/postmaster.pid")));
        }

        await using EsosProcess last = await EsosProcess.StartAsync(serve);
        await FailAsync(last, "c", day: 4, stored: 3);

        // One failure a day: 3, then 2, then 1 component exposed for 24 hours.
        await Wait.ForAsync(
            async () =>
                string.Join(
                    ' ',
                    (await last.GetAsync("fleets/tanks/estimates"))
                        .GetProperty("pooled")
                        .EnumerateArray()
                        .Select(level =>
                            $"{level.GetProperty("failures")}/{level.GetProperty("exposure").GetDouble():0.###}"
                        )
                ),
            pooled => pooled == "1/72 1/48 1/24",
            "the estimates of all three runs"
        );
        Assert.Equal(0, await last.TerminateAsync());
    }

    private static async Task FailAsync(EsosProcess service, string component, int day, int stored)
    {
        ProducerConfig broker = new()
        {
            BootstrapServers = (await service.GetAsync("status"))
                .GetProperty("kafka")
                .GetProperty("bootstrapServers")
                .GetString(),
        };
        using IProducer<string, string> producer = new ProducerBuilder<string, string>(broker).Build();
        await producer.ProduceAsync(
            "esos.events",
            new()
            {
                Key = "tanks/line-1",
                Value = $$"""{"system":"line-1","component":"{{component}}","time":"2026-01-0{{day}}T00:00:00Z"}""",
            }
        );
        await service.CaughtUpAsync(stored);
    }
}
