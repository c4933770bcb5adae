using System.Text.Json;
using EsosStream.Testing;
using EsosStream.Tests.Api;
using Npgsql;

namespace EsosStream.Tests.Faults;

/// <summary>Imports and uploads are stopped at a known place: where they wait for a row that the test has locked.</summary>
public sealed class InterruptedImportTests : IAsyncLifetime
{
    // More than one request, and so more than one transaction, holds.
    private const int Rows = 12_000;

    private readonly TemporaryDirectory home = new();
    private string database = "";
    private EsosProcess service = null!;

    public async ValueTask InitializeAsync()
    {
        database = await Servers.NewDatabaseAsync();
        await ServeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await service.DisposeAsync();
        home.Dispose();
    }

    [Fact]
    public async Task A_replacement_that_was_cut_off_is_made_whole_by_running_it_again()
    {
        const string Header = "system,component,time,until\n";
        string log = home.Write("log.csv", Header + "last,a,2025-02-01,2025-02-05\nlast,b,2025-02-02,\n");
        string[] import = ["import", log, "--url", service.Address.ToString(), "--replace"];
        await EsosProcess.RunAsync(import);
        home.Write("log.csv", Header + "last,a,2025-02-01,2025-02-03\n");

        await using (NpgsqlConnection holder = await LockLastSystemAsync())
        {
            await using var importer = new ChildProcess(EsosProcess.Command(import));
            await WritersWaitingAsync(1);
            await importer.KillAsync();
            await WritersWaitingAsync(0);
        }

        ProcessResult again = await EsosProcess.RunAsync(import);

        Assert.Contains("2 taken back, 1 new", again.Output, StringComparison.Ordinal);
        JsonElement system = await service.GetAsync("fleets/pumps/systems/last");
        Assert.Equal("healthy", system.Text("state"));
        Assert.Equal(48, system.GetProperty("record").Number("timeDegraded"));
    }

    [Fact]
    public async Task An_upload_logs_what_it_stored_when_the_service_dies_and_goes_on_when_its_sender_leaves()
    {
        await service.PostEventsAsync("""{"system":"last","type":"started","time":"2025-01-01"}""");
        string rows = string.Concat(
            Enumerable.Range(1, Rows - 1).Select(i => $"s{i % 20},started,{1_736_000_000 + i},\n")
        );
        string log = $"system,type,time,component\n{rows}last,failed,1737000000,a\n";
        async Task UploadAsync(CancellationToken cancellation)
        {
            using var body = new StringContent(log);
            (await service.Http.PostAsync("api/v1/uploads?file=log.csv&by=Ann", body, cancellation)).Dispose();
        }

        await using (NpgsqlConnection holder = await LockLastSystemAsync())
        {
            Task upload = UploadAsync(CancellationToken.None);
            await WritersWaitingAsync(1);
            await service.KillAsync();
            await Assert.ThrowsAsync<HttpRequestException>(() => upload);
        }

        await service.DisposeAsync();
        await ServeAsync();
        long stored = (long)(await service.GetAsync("status")).GetProperty("events").Number("stored") - 1;
        Assert.InRange(stored, 1, Rows - 1);
        Assert.Contains(
            $"unfinished, with {stored} of {Rows} stored",
            Assert.Single(await LoggedAsync()),
            StringComparison.Ordinal
        );

        await using (NpgsqlConnection holder = await LockLastSystemAsync())
        {
            using var leaving = new CancellationTokenSource();
            Task upload = UploadAsync(leaving.Token);
            await WritersWaitingAsync(1);
            await leaving.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => upload);
        }

        await service.CaughtUpAsync(Rows + 1);
        string[] logged = await LoggedAsync();
        Assert.Equal(2, logged.Length);
        Assert.StartsWith($"log.csv: {Rows} events", logged[0], StringComparison.Ordinal);
    }

    private async Task ServeAsync()
    {
        string fleets = home.Write("fleets.yaml", "fleets: [{name: pumps, components: [a, b], effects: none}]");
        service = await EsosProcess.StartAsync("serve", "--fleets", fleets, "--database", database);
        await service.ReadinessAsync("ready");
    }

    private async Task<string[]> LoggedAsync() =>
        [.. (await service.GetAsync("actions")).Each("items").Select(action => action.Text("subject")!)];

    private async Task<NpgsqlConnection> LockLastSystemAsync()
    {
        var holder = new NpgsqlConnection($"{database};Pooling=false");
        await holder.OpenAsync();
        await using var command = new NpgsqlCommand(
            "BEGIN; SELECT FROM systems WHERE name = 'last' FOR UPDATE",
            holder
        );
        await command.ExecuteNonQueryAsync();
        return holder;
    }

    private async Task WritersWaitingAsync(long count)
    {
        await using var source = NpgsqlDataSource.Create(database);
        await using NpgsqlCommand command = source.CreateCommand(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'"
        );
        await Wait.UntilAsync(async () => count.Equals(await command.ExecuteScalarAsync()), $"{count} waiting writers");
    }
}
