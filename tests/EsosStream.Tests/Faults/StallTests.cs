using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using EsosStream.Testing;
using EsosStream.Tests.Api;
using Npgsql;

namespace EsosStream.Tests.Faults;

/// <summary>Work that cannot keep up, or cannot be done, delays nothing else and says so.</summary>
public sealed class StallTests : IDisposable
{
    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task SystemDown_is_raised_while_minutes_of_forecasts_wait_and_their_wait_shows()
    {
        string components = string.Join(", ", Enumerable.Range(0, 64).Select(i => $"c{i}"));
        string database = await Servers.NewDatabaseAsync();
        await using EsosProcess service = await ServeAsync(
            database,
            $"fleets: [{{name: wide, components: [{components}], failsAt: 16, "
                + "baseline: {family: weibull, shape: 2}}]"
        );
        DateTime now = DateTime.UtcNow;
        await service.PostEventsAsync(
            Enumerable.Range(0, 1000).SelectMany(system => Losing($"s{system}", system, 8, now))
        );

        await service.PostEventsAsync(Losing("down", 0, 16, now));

        await FiringAsync(service, "down", "SystemDown");
        await ExecuteAsync(database, "UPDATE changes SET since = since - interval '2 minutes'");
        await ProblemAsync(service, "Alerts of wide (risk): a system has waited");
        await service.WaitForLogAsync(@"warn: .*Alerts of wide \(risk\)");
        await service.ReadinessAsync("ready");
    }

    [Fact]
    public async Task Alerts_and_actions_do_not_wait_behind_analysis_that_takes_every_turn()
    {
        string database = await Servers.NewDatabaseAsync();
        await using EsosProcess service = await ServeAsync(database, "fleets: [{name: pair, components: [c0, c1]}]");
        await service.PostEventsAsync(Losing("down", 0, 2, DateTime.UtcNow));
        await using var source = NpgsqlDataSource.Create(database);
        await using NpgsqlConnection holder = await source.OpenConnectionAsync();
        await using var hold = new NpgsqlCommand("BEGIN; LOCK TABLE past_estimates", holder);
        await hold.ExecuteNonQueryAsync();
        Task[] analyses = [.. Enumerable.Range(0, 30).Select(_ => service.GetAsync("fleets/pair/estimates/history"))];
        await using NpgsqlCommand waiting = source.CreateCommand(
            "SELECT count(*) >= 6 FROM pg_locks WHERE relation = 'past_estimates'::regclass AND NOT granted"
        );
        await Wait.UntilAsync(async () => await waiting.ExecuteScalarAsync() is true, "the turns to be taken");

        string seen = (await FiringAsync(service, "down", "SystemDown")).Each("items")[0].Text("id")!;
        Task<HttpResponseMessage> ShelveAsync() =>
            service.SendAsync(
                "POST /api/v1/alerts/shelve",
                $$"""{"fleet":"pair","system":"down","alert":"SystemDown","for":"1h","by":"me","id":"{{seen}}"}""".Bytes(),
                "Content-Type: application/json"
            );
        await ShelveAsync().OkAsync();
        await ShelveAsync().ProblemAsync(412);
        await service.GetAsync("fleets");

        Assert.DoesNotContain(analyses, analysis => analysis.IsCompleted);
        hold.CommandText = "ROLLBACK";
        await hold.ExecuteNonQueryAsync();
        await Task.WhenAll(analyses);
    }

    [Fact]
    public async Task A_statement_that_fails_is_reported_as_such_and_nothing_is_lost()
    {
        string database = await Servers.NewDatabaseAsync();
        await using EsosProcess service = await ServeAsync(database, "fleets: [{name: pair, components: [c0, c1]}]");
        await ExecuteAsync(database, "ALTER TABLE messages ADD CONSTRAINT broken CHECK (false)");

        await service.PostEventsAsync(Losing("down", 0, 2, DateTime.UtcNow));

        await service.ReadinessAsync("Judging pair: PostgreSQL refused a statement");
        await service.WaitForLogAsync("""warn: .*Judging pair: .*violates check constraint "broken" \(23514\)""");
        await ExecuteAsync(database, "UPDATE changes SET since = since - interval '100 seconds'");
        await ProblemAsync(service, "Alerts of pair (state): a change of state has waited");
        Assert.Matches(
            """\nesos_unjudged_oldest_age_seconds\{fleet="pair",lane="state"\} [12]\d\d\.""",
            await service.Http.GetStringAsync("/metrics")
        );

        await ExecuteAsync(database, "ALTER TABLE messages DROP CONSTRAINT broken");
        await FiringAsync(service, "down", "SystemDown");
        await service.ReadinessAsync("ready");

        // For a caller, such an error is the service's fault, and no outage to wait out.
        await ExecuteAsync(database, "ALTER TABLE events ADD CONSTRAINT broken CHECK (false) NOT VALID");
        HttpRequestException error = await Assert.ThrowsAsync<HttpRequestException>(() =>
            service.PostEventsAsync(Losing("other", 0, 1, DateTime.UtcNow))
        );
        Assert.Equal(HttpStatusCode.InternalServerError, error.StatusCode);
        await service.WaitForLogAsync("fail: .*relation \"events\" violates check constraint");
    }

    // Started up to a year ago, with so many components failed within the last minute.
    private static IEnumerable<string> Losing(string system, int variant, int count, DateTime now)
    {
        yield return Event(system, "started", null, now.AddHours(-8000 + variant));
        for (int i = 0; i < count; i++)
        {
            yield return Event(system, "failed", $"c{(variant + i) % 64}", now.AddSeconds(i - count));
        }
    }

    private static string Event(string system, string type, string? component, DateTime time) =>
        new JsonObject
        {
            ["system"] = system,
            ["type"] = type,
            ["component"] = component,
            ["time"] = time,
        }.ToJsonString();

    private static Task<JsonElement> FiringAsync(EsosProcess service, string system, string alert) =>
        Wait.ForAsync(
            () => service.GetAsync($"alerts?system={system}"),
            page =>
                page.GetProperty("items").EnumerateArray().Any(item => item.GetProperty("alert").GetString() == alert),
            $"{alert} of {system}"
        );

    private static Task<JsonElement> ProblemAsync(EsosProcess service, string start) =>
        Wait.ForAsync(
            () => service.GetAsync("status"),
            status =>
                status
                    .GetProperty("problems")
                    .EnumerateArray()
                    .Any(problem => problem.GetString()!.StartsWith(start, StringComparison.Ordinal)),
            $"the problem '{start}'"
        );

    private static async Task ExecuteAsync(string database, string sql)
    {
        await using var source = NpgsqlDataSource.Create(database);
        await using NpgsqlCommand command = source.CreateCommand(sql);
        await command.ExecuteNonQueryAsync();
    }

    private async Task<EsosProcess> ServeAsync(string database, string fleets)
    {
        EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            home.Write("fleets.yaml", fleets),
            "--database",
            database
        );
        await service.ReadinessAsync("ready");
        return service;
    }
}
