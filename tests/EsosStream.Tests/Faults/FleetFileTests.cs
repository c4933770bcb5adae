using System.Net;
using EsosStream.Testing;

namespace EsosStream.Tests.Faults;

/// <summary>Workers with different fleet files on one database.</summary>
public sealed class FleetFileTests : IDisposable
{
    private const string Utc = "fleets: [{name: tanks, components: [a, b]}]";
    private const string Berlin = "fleets: [{name: tanks, components: [a, b], timeZone: Europe/Berlin}]";
    private const string LocalEvent = """{"system":"x","type":"started","time":"2026-01-01 08:00"}""";

    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Theory]
    [InlineData(Berlin)]
    [InlineData("fleets: [{name: tanks, components: [a, b], input: {types: {go: started}}}]")]
    public async Task A_worker_that_would_read_events_differently_stops_taking_them(string changed)
    {
        string database = await Servers.NewDatabaseAsync();
        await using EsosProcess earlier = await ServeAsync(database, Utc);
        await using EsosProcess later = await ServeAsync(database, changed);

        await earlier.ReadinessAsync("another fleet file");
        await later.PostEventsAsync(LocalEvent);
        HttpRequestException refusal = await Assert.ThrowsAsync<HttpRequestException>(() =>
            earlier.PostEventsAsync(LocalEvent)
        );

        Assert.Equal(HttpStatusCode.ServiceUnavailable, refusal.StatusCode);
        await later.CaughtUpAsync(stored: 1);
    }

    [Fact]
    public async Task An_old_worker_that_restarts_stands_aside_unless_it_is_told_to_roll_back()
    {
        string database = await Servers.NewDatabaseAsync();
        await (await ServeAsync(database, Utc)).DisposeAsync();
        await using EsosProcess later = await ServeAsync(database, Berlin);

        await using EsosProcess restarted = await ServeAsync(database, Utc);
        await restarted.ReadinessAsync("--roll-back");
        await later.PostEventsAsync(LocalEvent);
        ProcessResult check = await EsosProcess.RunAsync("check", home.Write("utc.yaml", Utc), "--database", database);
        Assert.Contains("a later fleet file is in force", check.Output);

        await using EsosProcess rolledBack = await ServeAsync(database, Utc, "--roll-back");
        await later.ReadinessAsync("another fleet file");
        await restarted.ReadinessAsync("ready");
    }

    [Fact]
    public async Task Going_back_to_an_earlier_file_needs_no_flag_once_the_later_workers_are_gone()
    {
        string database = await Servers.NewDatabaseAsync();
        await (await ServeAsync(database, Utc)).DisposeAsync();
        await (await ServeAsync(database, Berlin)).DisposeAsync();

        await using EsosProcess back = await ServeAsync(database, Utc);

        await back.ReadinessAsync("ready");
        await back.WaitForLogAsync("warn: .*This one is in force again");
    }

    private Task<EsosProcess> ServeAsync(string database, string fleets, params string[] options) =>
        EsosProcess.StartAsync([
            "serve",
            "--fleets",
            home.Write($"{Guid.NewGuid()}.yaml", fleets),
            "--database",
            database,
            .. options,
        ]);
}
