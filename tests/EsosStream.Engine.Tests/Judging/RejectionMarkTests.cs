using System.Text;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;

namespace EsosStream.Engine.Tests.Judging;

public class RejectionMarkTests
{
    private const string Failure = """{"system":"mill","component":"a","time":"2026-01-05T03:59:00Z"}""";
    private const string BadRepair = """{"system":"mill","component":"a","type":"repaired","time":"soon"}""";

    private static readonly FleetCatalog Catalog = FleetFile.Parse(
        "fleets: [{name: pumps, components: [a, b], since: 2026-01-01, alerts: {settle: 0}, input: {fields: {record: id}}}]",
        "fleets.yaml"
    );

    [Fact]
    public async Task A_mark_stays_until_a_later_word_on_the_same_thing()
    {
        const string Order = """{"id":"SYSTEM","revision":1,"system":"SYSTEM","component":"a","time":"2026-01-02"}""";
        const string Plain = """{"system":"SYSTEM","component":"a","time":"2026-01-02"}""";
        static string With(string json, string more) => $"{json[..^1]},{more}}}";
        static string Event(string component, string type, string time) =>
            $$"""{"system":"SYSTEM","component":"{{component}}","type":"{{type}}","time":"{{time}}"}""";
        static string Version(int revision) => Order.Replace(":1,", $":{revision},", StringComparison.Ordinal);
        (string Known, string Bad, string NoAnswer, string Answer)[] cases =
        [
            (Order, With(Version(3), "\"until\":\"x\""), Version(2), Version(4)),
            (Order, """{"id":"SYSTEM","revision":2}""", Event("a", "repaired", "2026-01-03"), Version(3)),
            (Order, With(Order, "\"until\":\"x\""), Order, With(Order, "\"until\":\"2026-01-03\"")),
            (
                Plain,
                Event("a", "repaired", "x"),
                Event("b", "failed", "2026-01-04"),
                Event("a", "repaired", "2026-01-03")
            ),
            (
                Plain,
                Event("a", "mended", "2026-01-04"),
                Event("a", "repaired", "2026-01-03"),
                Event("a", "repaired", "2026-01-04")
            ),
            (Plain, Event("", "stopped", "x"), Plain, Event("", "stopped", "2026-01-03")),
        ];
        await using Plant plant = await Plant.StartAsync([.. Catalog.Fleets]);
        foreach ((int index, (string known, string bad, string noAnswer, string answer)) in cases.Index())
        {
            List<long> counts = [];
            foreach (string json in (string[])[known, bad, noAnswer, answer])
            {
                await SendAsync(plant, json.Replace("SYSTEM", $"s{index}", StringComparison.Ordinal));
                counts.Add(await CountAsync(plant, $"s{index}"));
            }

            Assert.Equal($"{index}: 0 1 1 0", $"{index}: {string.Join(' ', counts)}");
        }
    }

    [Fact]
    public async Task Alerts_say_so_once_when_a_mark_comes_and_once_when_it_is_dismissed()
    {
        await using Plant plant = await Plant.StartAsync([.. Catalog.Fleets]);
        var marks = new RejectionMarks(plant.Store, plant);
        async Task<string[]> HistoryAsync()
        {
            await plant.JudgeAsync();
            await marks.StepAsync(default);
            return
            [
                .. from alert in (await plant.HistoryAsync("mill")).Reverse()
                where alert.Name != AlertName.SystemAtRisk
                let says = alert.Summary.Contains("was rejected", StringComparison.Ordinal)
                select $"{alert.Name} {alert.Status} {says} {alert.Rejected}".Trim(),
            ];
        }

        const string Marked = "True /api/v1/rejected?fleet=pumps&system=mill";
        await SendAsync(plant, Failure);
        await HistoryAsync();
        await SendAsync(plant, BadRepair);
        await HistoryAsync();
        await SendAsync(plant, BadRepair.Replace("soon", "later", StringComparison.Ordinal));
        Assert.Equal(["RedundancyLost Firing False", $"RedundancyLost Firing {Marked}"], await HistoryAsync());

        await SendAsync(plant, Failure.Replace("\"a\"", "\"b\"", StringComparison.Ordinal));
        Assert.Equal($"SystemDown Firing {Marked}", Assert.Single(await HistoryAsync(), one => one[0] == 'S'));

        Assert.Equal(
            2,
            await Rejections.DismissAsync(
                plant.Database,
                null,
                ("pumps", "mill"),
                "Ann",
                null,
                TestContext.Current.CancellationToken
            )
        );
        Assert.Equal("SystemDown Firing False", (await HistoryAsync())[^1]);
        Assert.Equal(1, await plant.CountAsync("actions WHERE system = 'mill' AND subject = '2 rejections'"));
        Assert.Equal(2, await plant.CountAsync("rejected"));
    }

    [Fact]
    public async Task An_envelope_marks_each_of_its_systems_and_outlives_the_retention()
    {
        await using Plant plant = await Plant.StartAsync([.. Catalog.Fleets]);
        static string Of(string system, string json) => json.Replace("mill", system, StringComparison.Ordinal);
        await SendAsync(plant, $"{Failure}\n{Of("ford", Failure)}");
        await SendAsync(plant, $$"""{"events":[{{BadRepair}},{{Of("ford", BadRepair)}}]}""");
        await SendAsync(plant, Of("unknown", BadRepair));
        await plant.ExecuteAsync("UPDATE rejected SET at = at - interval '2 days'");
        await using (Transaction transaction = await plant.Database.WriteAsync(TestContext.Current.CancellationToken))
        {
            await RejectedTable.TrimAsync(transaction, new(TimeSpan.FromDays(1), 100, 1 << 20, 1));
            await transaction.CommitAsync();
        }

        Assert.Equal(
            (1, 1, 1),
            (await plant.CountAsync("rejected"), await CountAsync(plant, "mill"), await CountAsync(plant, "ford"))
        );
    }

    private static async Task<long> CountAsync(Plant plant, string system) =>
        (
            await plant.Database.ReadAsync(
                snapshot => RejectedSubjectTable.OfSystemAsync(snapshot, "pumps", system),
                default
            )
        )?.Count
        ?? 0;

    private static Task<IngestResult> SendAsync(Plant plant, string json)
    {
        var batch = new IngestBatch();
        new Intake(Catalog).Read(Encoding.UTF8.GetBytes(json), new(plant.Now), batch, "test", origin => origin);
        return plant.Ingestor.StoreAsync(batch, default);
    }
}
