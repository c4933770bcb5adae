using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using EsosStream.Testing;
using EsosStream.Tests.Api;
using Npgsql;
using static EsosStream.Tests.Upgrade.Compatibility;

namespace EsosStream.Tests.Upgrade;

/// <summary>A database that a release wrote must open whole, and go on from where it was.</summary>
/// <remarks>
/// A folder's files come from that release's <c>serve</c>, which was sent events while its webhook was unreachable.
/// database.sql is <c>pg_dump --inserts --no-owner --no-privileges</c> without its comments and psql commands. The
/// others are what the API and the commands answered at that moment. Never make them anew with a later release.
/// </remarks>
public abstract class UpgradeTests(string folder, params string[] fleets) : IAsyncLifetime
{
    private const string History = "alerts?history=true&limit=1000";

    private string[] undelivered = [];
    private string database = null!;
    private WebhookReceiver webhook = null!;

    protected EsosProcess Service { get; private set; } = null!;

    /// <summary>By route.</summary>
    protected JsonElement Answers => Recorded("answers.json");

    private string[] StoredData => ["--fleets", PathOf("fleets.yaml"), "--database", database];

    public async ValueTask InitializeAsync()
    {
        database = await Servers.NewDatabaseAsync();
        webhook = await WebhookReceiver.StartAsync();
        string url = $"{webhook.Url}/hook";

        await ExecuteAsync(await File.ReadAllTextAsync(PathOf("database.sql")));
        undelivered = (string[])
            (
                await ExecuteAsync(
                    "SELECT array_agg(body::text ORDER BY id) FROM messages JOIN outbox ON message_id = id"
                )
            )!;
        await MoveBacklogAsync(url);

        // The fixture only grows older, and retention must not take its alerts and rejections.
        Service = await EsosProcess.StartAsync(["serve", .. StoredData, "--webhook", url, "--retention-days", "36500"]);
        await Service.ReadinessAsync("ready");
        await AllJudgedAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await Service.DisposeAsync();
        await webhook.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    protected static double Failures(JsonElement estimates) =>
        estimates.Each("estimates").Sum(cell => cell.Number("failures"));

    protected string PathOf(string file) => Repository.PathOf($"tests/EsosStream.Tests/Upgrade/{folder}/{file}");

    protected JsonElement Recorded(string file) => JsonElement.Parse(File.ReadAllText(PathOf(file)));

    protected JsonElement Released(string route) => Answers.GetProperty(route);

    protected async Task AssertSameAsync(string route) =>
        SameValues(Released(route), await Service.GetAsync(route), route);

    /// <summary>Its events, statistics, rejections and alerts, and the messages that it had not delivered.</summary>
    protected async Task AssertWholeAsync()
    {
        ProcessResult export = await EsosProcess.RunAsync("export", "--database", database);
        Assert.Equal(await File.ReadAllTextAsync(PathOf("export.jsonl")), export.Output);
        SameValues(
            Released("status").GetProperty("events"),
            (await Service.GetAsync("status")).GetProperty("events"),
            "status"
        );
        await AssertSameAsync("rejected");
        foreach (string fleet in fleets)
        {
            await AssertSameEstimatesAsync($"fleets/{fleet}/estimates");
            await AssertSamePastEstimatesAsync($"fleets/{fleet}/estimates/history");
            await AssertSameSystemsAsync($"fleets/{fleet}/systems");
        }

        await AssertVerifiedAsync();

        string[] ids = [.. Released(History).Each("items").Select(alert => alert.Text("id")!).Reverse()];
        await Wait.UntilAsync(() => webhook.Accepted.Count >= ids.Length, "the backlog to be delivered");
        Assert.Equal(ids, webhook.Accepted.Select(request => request.Headers["webhook-id"].ToString()));
        Assert.Equal(undelivered, webhook.Accepted.Select(request => request.Body));

        // Last, so that a judge that wrongly changes an alert has had the time to.
        await AllJudgedAsync();
        await AssertSameAsync("alerts");
        await AssertSameAsync(History);
    }

    protected Task AllAnalysedAsync() => Task.WhenAll(fleets.Select(Service.AnalysedAsync));

    protected async Task AssertVerifiedAsync()
    {
        ProcessResult verify = await EsosProcess.RunAsync(["verify", .. StoredData]);
        Assert.True(verify.ExitCode == 0, verify.Output + verify.Error);
    }

    /// <summary>Waits until just these systems, each as fleet/system and in order, have this alert.</summary>
    protected Task FiringAsync(string name, params string[] systems) =>
        Wait.ForAsync(
            async () =>
                string.Join(
                    ' ',
                    (await Service.GetAsync("alerts"))
                        .Each("items")
                        .Where(alert => alert.Text("alert") == name)
                        .Select(alert => $"{alert.Text("fleet")}/{alert.Text("system")}")
                        .Order(StringComparer.Ordinal)
                ),
            firing => firing == string.Join(' ', systems),
            $"{name} to follow the events"
        );

    private async Task AssertSameEstimatesAsync(string route)
    {
        JsonElement now = await Service.GetAsync(route);
        foreach (string member in new[] { "asOf", "baselines", "estimates", "pooled", "fitted" })
        {
            SameValues(Released(route).GetProperty(member), now.GetProperty(member), $"{route}.{member}");
        }
    }

    // The list is newest first, and the service may have added to it.
    private async Task AssertSamePastEstimatesAsync(string route)
    {
        JsonElement[] released = Released(route).Each("items");
        JsonElement[] now = (await Service.GetAsync(route)).Each("items");
        Assert.True(now.Length >= released.Length, $"{route} has lost past estimates");
        foreach ((JsonElement before, JsonElement after) in released.Zip(now[^released.Length..]))
        {
            SameValues(before, after, route);
        }
    }

    // Risks may be worked out better by a later release, and so may come in another order.
    private async Task AssertSameSystemsAsync(string route)
    {
        JsonElement[] released = Released(route).Each("items");
        Dictionary<string, JsonElement> now = (await Service.GetAsync(route))
            .Each("items")
            .ToDictionary(item => item.Text("system")!);
        Assert.Equal(released.Length, now.Count);
        foreach (JsonElement system in released)
        {
            string name = system.Text("system")!;
            foreach (
                JsonProperty fact in system
                    .EnumerateObject()
                    .Where(one => one.Name is "state" or "level" or "out" or "record")
            )
            {
                SameValues(fact.Value, now[name].GetProperty(fact.Name), $"{route}/{name}.{fact.Name}");
            }
        }
    }

    private Task AllJudgedAsync() =>
        Wait.UntilAsync(
            async () => await ExecuteAsync("SELECT NOT EXISTS (SELECT FROM changes)") is true,
            "every change to be judged"
        );

    // A destination is named after its URL, and forgotten when it has not been seen for a day.
    private async Task MoveBacklogAsync(string url)
    {
        string digest = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(url)), 0, 4);
        string name = $"webhook {new Uri(url).Authority} {digest}";
        await ExecuteAsync(
            $"""
            UPDATE destinations SET name = '{name}', last_seen = now() WHERE name LIKE 'webhook %';
            UPDATE outbox SET destination = '{name}' WHERE destination LIKE 'webhook %';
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
