using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using EsosStream.Testing;
using EsosStream.Tests.Api;
using Npgsql;

namespace EsosStream.Tests.Upgrade;

/// <summary>A database that release 0.1.0 wrote must open whole, and go on from where it was.</summary>
/// <remarks>
/// The files in Format1 come from that release's <c>serve --embedded</c>, which was sent events over HTTP and Kafka
/// while its webhook was unreachable. database.sql is <c>pg_dump --inserts --no-owner --no-privileges</c> without its
/// comments and psql commands. The others are what the API and <c>export</c> answered at that moment.
/// Never make them anew with a later release.
/// </remarks>
public sealed class Format1Tests : IAsyncLifetime
{
    private const string UnreachableWebhook = "webhook 127.0.0.1:9 a94bb7e8";
    private const long StoredEvents = 212;
    private const long RejectedEvents = 3;

    private static readonly string[] Fleets = ["pumps", "fans", "belts"];

    private readonly List<string> undelivered = [];
    private string database = null!;
    private WebhookReceiver webhook = null!;
    private EsosProcess service = null!;

    public async ValueTask InitializeAsync()
    {
        database = await Servers.NewDatabaseAsync();
        webhook = await WebhookReceiver.StartAsync();
        string url = $"{webhook.Url}/hook";

        await ExecuteAsync(await File.ReadAllTextAsync(PathOf("database.sql")));
        await ReadUndeliveredAsync();
        await MoveBacklogAsync(url);

        // The fixture only grows older, and retention must not take its alerts and rejections.
        service = await EsosProcess.StartAsync([
            "serve",
            .. StoredData(),
            "--webhook",
            url,
            "--retention-days",
            "36500",
        ]);
        await service.ReadinessAsync("ready");
        await AllJudgedAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await service.DisposeAsync();
        await webhook.DisposeAsync();
    }

    [Fact]
    public async Task It_opens_with_all_that_it_held()
    {
        ProcessResult export = await EsosProcess.RunAsync("export", "--database", database);
        Assert.Equal(await File.ReadAllTextAsync(PathOf("export.jsonl")), export.Output);

        JsonElement status = await service.GetAsync("status");
        Assert.Equal(Released("status").Raw("events"), status.Raw("events"));
        AssertHolds(Released("rejected"), await service.GetAsync("rejected"), "rejected");

        foreach (string fleet in Fleets)
        {
            await AssertSameEstimatesAsync(fleet);
            await AssertSamePastEstimatesAsync(fleet);
            await AssertSameSystemsAsync(fleet);
        }

        await AssertVerifiedAsync();

        // Last, so that a judge that wrongly changes an alert has had the time to.
        await AllJudgedAsync();
        AssertHolds(Released("alerts"), await service.GetAsync("alerts"), "alerts");
        AssertHolds(Released("alert-history"), await service.GetAsync("alerts?history=true&limit=1000"), "history");
    }

    [Fact]
    public async Task It_gains_its_effects_by_itself()
    {
        JsonElement estimates = await Wait.ForAsync(
            () => service.GetAsync("fleets/pumps/estimates"),
            answer =>
                answer.TryGetProperty("effects", out JsonElement effects) && effects.ValueKind != JsonValueKind.Null,
            "the effects to be fitted"
        );
        JsonElement[] systems = (await service.GetAsync("fleets/pumps/systems")).Each("items");

        Assert.True(estimates.GetProperty("effects").GetProperty("loadSharing").Number("ratio") > 0);
        Assert.Equal(
            Failures(Released("pumps.estimates")),
            systems.Sum(system => system.GetProperty("record").Number("failures"))
        );
    }

    [Fact]
    public async Task Its_undelivered_alerts_arrive_in_order_with_their_ids_and_bytes()
    {
        string[] ids = [.. Released("alert-history").Each("items").Select(alert => alert.Text("id")!).Reverse()];

        await Wait.UntilAsync(() => webhook.Accepted.Count >= ids.Length, "the backlog to be delivered");

        Assert.Equal(ids, webhook.Accepted.Select(request => request.Headers["webhook-id"].ToString()));
        Assert.Equal(undelivered, webhook.Accepted.Select(request => request.Body));
    }

    [Fact]
    public async Task New_and_late_events_go_on_from_there()
    {
        JsonElement repeats = await service.PostEventsAsync(
            Event("pumps", "unit-2", "failed", "pump-2", "2025-06-13T03:00:00Z"),
            // Its retraction came first, and is all that is stored of it.
            Event("pumps", "unit-6", "failed", "pump-3", "2025-06-13T11:00:00Z")
        );
        Assert.Equal(0, repeats.Number("stored"));
        Assert.Equal(2, repeats.Number("repeated"));

        await service.PostEventsAsync(
            Event("pumps", "unit-2", "failed", "pump-1", "2025-06-16T17:00:00Z"),
            Event("belts", "line-2", "failed", "left", "2025-06-16T17:00:00Z"),
            // Late: hall-1 had this fan back before it lost the next, so it never went down.
            Event("fans", "hall-1", "replaced", "fan-1", "2025-06-13T00:00:00Z")
        );
        await service.CaughtUpAsync(StoredEvents + 3, RejectedEvents);

        string[] down = ["belts/line-1", "belts/line-2", "pumps/unit-1", "pumps/unit-2"];
        await Wait.ForAsync(SystemsAlertedDownAsync, down.SequenceEqual, "the alerts to follow the events");

        // The alert that resolves is the one that the release raised.
        JsonElement raised = Released("alerts").Each("items").Single(alert => IsSystemDown(alert, "hall-1"));
        JsonElement history = await service.GetAsync("alerts?history=true&fleet=fans");
        JsonElement resolved = history.Each("items").First(alert => IsSystemDown(alert, "hall-1"));
        Assert.Equal("resolved", resolved.Text("status"));
        Assert.Equal(raised.Text("startsAt"), resolved.Text("startsAt"));

        foreach ((string fleet, int added) in new[] { ("pumps", 1), ("belts", 1), ("fans", 0) })
        {
            JsonElement estimates = await service.GetAsync($"fleets/{fleet}/estimates");
            Assert.Equal(Failures(Released($"{fleet}.estimates")) + added, Failures(estimates));
        }

        await AssertVerifiedAsync();
    }

    private static string PathOf(string file) => Repository.PathOf($"tests/EsosStream.Tests/Upgrade/Format1/{file}");

    private static JsonElement Released(string answer) => JsonElement.Parse(File.ReadAllText(PathOf($"{answer}.json")));

    private static string Event(string fleet, string system, string type, string component, string time) =>
        JsonSerializer.Serialize(
            new
            {
                fleet,
                system,
                type,
                component,
                time,
            }
        );

    private static bool IsSystemDown(JsonElement alert, string system) =>
        alert.Text("alert") == "SystemDown" && alert.Text("system") == system;

    private static double Failures(JsonElement estimates) =>
        estimates.Each("estimates").Sum(cell => cell.Number("failures"));

    /// <summary>Later releases may add members, and another processor may round the last digits otherwise.</summary>
    private static void AssertHolds(JsonElement released, JsonElement now, string path)
    {
        Assert.True(released.ValueKind == now.ValueKind, $"{path} was {released}, and is {now}");
        switch (released.ValueKind)
        {
            case JsonValueKind.Object:
                foreach (JsonProperty member in released.EnumerateObject())
                {
                    AssertHolds(member.Value, now.GetProperty(member.Name), $"{path}.{member.Name}");
                }

                break;
            case JsonValueKind.Array:
                Assert.True(released.GetArrayLength() == now.GetArrayLength(), $"{path} was {released}, and is {now}");
                for (int index = 0; index < released.GetArrayLength(); index++)
                {
                    AssertHolds(released[index], now[index], $"{path}[{index}]");
                }

                break;
            case JsonValueKind.Number:
                double difference = Math.Abs(released.GetDouble() - now.GetDouble());
                Assert.True(
                    difference <= 1e-7 * Math.Abs(released.GetDouble()),
                    $"{path} was {released}, and is {now}"
                );
                break;
            default:
                Assert.True(JsonElement.DeepEquals(released, now), $"{path} was {released}, and is {now}");
                break;
        }
    }

    private async Task AssertSameEstimatesAsync(string fleet)
    {
        JsonElement released = Released($"{fleet}.estimates");
        JsonElement now = await service.GetAsync($"fleets/{fleet}/estimates");
        foreach (string member in new[] { "asOf", "baselines", "estimates", "pooled", "fitted" })
        {
            AssertHolds(released.GetProperty(member), now.GetProperty(member), $"{fleet}.{member}");
        }
    }

    // The list is newest first, and the service may have added to it.
    private async Task AssertSamePastEstimatesAsync(string fleet)
    {
        JsonElement[] released = Released($"{fleet}.estimates-history").Each("items");
        JsonElement[] now = (await service.GetAsync($"fleets/{fleet}/estimates/history")).Each("items");
        Assert.True(now.Length >= released.Length, $"{fleet} has lost past estimates");
        foreach ((JsonElement before, JsonElement after) in released.Zip(now[^released.Length..]))
        {
            AssertHolds(before, after, $"{fleet}.history");
        }
    }

    private async Task AssertSameSystemsAsync(string fleet)
    {
        JsonElement now = await service.GetAsync($"fleets/{fleet}/systems");
        Assert.Equal(States(Released($"{fleet}.systems")), States(now));

        static IEnumerable<string> States(JsonElement list) =>
            list.Each("items")
                .Select(item => $"{item.Text("system")} {item.Text("state")} {item.Raw("level")} {item.Raw("out")}")
                .Order(StringComparer.Ordinal);
    }

    private async Task AssertVerifiedAsync()
    {
        ProcessResult verify = await EsosProcess.RunAsync(["verify", .. StoredData()]);
        Assert.True(verify.ExitCode == 0, verify.Output + verify.Error);
    }

    private async Task<string[]> SystemsAlertedDownAsync()
    {
        JsonElement firing = await service.GetAsync("alerts");
        return
        [
            .. firing
                .Each("items")
                .Where(alert => alert.Text("alert") == "SystemDown")
                .Select(alert => $"{alert.Text("fleet")}/{alert.Text("system")}")
                .Order(StringComparer.Ordinal),
        ];
    }

    private string[] StoredData() => ["--fleets", PathOf("fleets.yaml"), "--database", database];

    private Task AllJudgedAsync() =>
        Wait.UntilAsync(
            async () => await ExecuteAsync("SELECT NOT EXISTS (SELECT FROM changes)") is true,
            "every change to be judged"
        );

    private async Task ReadUndeliveredAsync()
    {
        object? bodies = await ExecuteAsync(
            "SELECT array_agg(body::text ORDER BY id) FROM messages JOIN outbox ON message_id = id"
        );
        undelivered.AddRange((string[])bodies!);
    }

    // A destination is named after its URL, and forgotten when it has not been seen for a day.
    private async Task MoveBacklogAsync(string url)
    {
        string digest = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(url)), 0, 4);
        string name = $"webhook {new Uri(url).Authority} {digest}";
        await ExecuteAsync(
            $"""
            UPDATE destinations SET name = '{name}', last_seen = now() WHERE name = '{UnreachableWebhook}';
            UPDATE outbox SET destination = '{name}' WHERE destination = '{UnreachableWebhook}';
            """
        );
    }

    // Unpooled, since the dump changes its session's settings.
    private async Task<object?> ExecuteAsync(string sql)
    {
        await using NpgsqlConnection connection = new($"{database};Pooling=false");
        await connection.OpenAsync();
        await using NpgsqlCommand command = new(sql, connection);
        return await command.ExecuteScalarAsync();
    }
}
