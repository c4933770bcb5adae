using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;
using Npgsql;

namespace EsosStream.Benchmarks.Service;

/// <summary>A real worker, or several, on a durable PostgreSQL and a broker of their own.</summary>
internal sealed class Rig(
    TestPostgres postgres,
    TestKafka kafka,
    string[] serve,
    NpgsqlConnection sql,
    TemporaryDirectory files
) : IAsyncDisposable
{
    /// <summary>Of <see cref="SteadyRateAsync"/>.</summary>
    public const int Rounds = 4;

    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(10);

    private readonly List<EsosProcess> workers = [];
    private long sent;

    public TestKafka Kafka => kafka;

    public EsosProcess Worker => workers[0];

    public IReadOnlyList<EsosProcess> Workers => workers;

    /// <summary>For each event of each call of <see cref="IngestAsync"/>.</summary>
    public List<ProcessorTime> Costs { get; } = [];

    public NpgsqlConnection Sql => sql;

    public string Database => postgres.ConnectionString;

    public FleetCatalog Fleets => FleetFile.Load(files.PathOf("fleets.yaml"));

    /// <param name="fleet">The settings of a fleet of the four components a to d, as YAML.</param>
    public static Task<Rig> StartAsync(string fleet, int partitions = 24) =>
        StartWithAsync([$"name: plant, components: [a, b, c, d], {fleet}"], partitions);

    /// <param name="fleets">All the settings of each, as YAML.</param>
    public static async Task<Rig> StartWithAsync(
        IEnumerable<string> fleets,
        int partitions,
        string kafkaOption = "session.timeout.ms=120000",
        string? sites = null
    )
    {
        string fleetFile = $"fleets: [{string.Join(", ", fleets.Select(fleet => $"{{{fleet}}}"))}]";
        fleetFile += sites is null ? "" : $"\nsites: {sites}";
        TestPostgres postgres = await Servers.StartPostgresAsync();
        TestKafka kafka = await Servers.StartKafkaAsync(partitions);
        TemporaryDirectory files = new();
        string[] serve =
        [
            "serve",
            "--fleets",
            files.Write("fleets.yaml", fleetFile),
            "--database",
            postgres.ConnectionString,
            "--kafka",
            kafka.BootstrapServers,
            "--kafka-option",
            kafkaOption,
        ];
        NpgsqlConnection sql = new($"{postgres.ConnectionString};Command Timeout=600;Pooling=false");
        await sql.OpenAsync();
        var rig = new Rig(postgres, kafka, serve, sql, files);
        await rig.AddWorkerAsync();
        await rig.UntilAsync($"SELECT count(*) = {partitions} FROM positions");
        const string Durable =
            "SELECT current_setting('fsync') = 'on' AND current_setting('synchronous_commit') = 'on'";
        return await rig.ScalarAsync<bool>(Durable)
            ? rig
            : throw new InvalidOperationException("The database is not durable.");
    }

    /// <summary>BENCH_ESOS names another release's program, to measure the two side by side.</summary>
    public async Task AddWorkerAsync()
    {
        ProcessStartInfo command = EsosProcess.Command(serve);
        command.FileName = Environment.GetEnvironmentVariable("BENCH_ESOS") ?? command.FileName;
        workers.Add(await EsosProcess.StartAsync(command));
    }

    /// <summary>
    /// Events a second from Kafka to committed statistics. The worker is frozen while they are produced, since both
    /// share the cores.
    /// </summary>
    public async Task<double> IngestAsync(IEnumerable<(string System, string Json)> events)
    {
        long before = sent;
        await Task.WhenAll(workers.Select(worker => worker.SignalAsync("STOP")));
        await kafka.ProduceAsync(
            Topics.Usual.Events,
            events.Select(e =>
            {
                sent++;
                return new Message<byte[]?, byte[]?>
                {
                    Key = Encoding.UTF8.GetBytes($"plant/{e.System}"),
                    Value = Encoding.UTF8.GetBytes(e.Json),
                };
            })
        );
        await ExecuteAsync("CHECKPOINT");
        ProcessorTime spent = await SpentAsync();
        var watch = Stopwatch.StartNew();
        await Task.WhenAll(workers.Select(worker => worker.SignalAsync("CONT")));

        // A steady, short beat, since the usual wait backs off and would be timed too.
        using var beat = new PeriodicTimer(TimeSpan.FromMilliseconds(20));
        while (
            await ScalarAsync<long>("SELECT sum(next_offset)::bigint FROM positions") < sent
            && await beat.WaitForNextTickAsync()
        )
        {
            if (Worker.HasExited || watch.Elapsed > Timeout)
            {
                throw new InvalidOperationException(Worker.Log);
            }
        }

        watch.Stop();
        Costs.Add((await SpentAsync()).Since(spent, sent - before));
        return (sent - before) / watch.Elapsed.TotalSeconds;
    }

    /// <summary>The median of <see cref="IngestAsync"/> over three rounds, after one that warms up.</summary>
    public async Task<double> SteadyRateAsync(Func<IEnumerable<(string System, string Json)>> round)
    {
        List<double> rates = [];
        while (rates.Count < Rounds)
        {
            rates.Add(await IngestAsync(round()));
        }

        return rates.Skip(1).Order().ElementAt(1);
    }

    /// <summary>
    /// Gives the database a stock of used log files, as it has after some checkpoints. A new one stops all commits while
    /// it creates each.
    /// </summary>
    public async Task StockLogAsync()
    {
        await ExecuteAsync("ALTER SYSTEM SET min_wal_size = '1GB'");
        await ExecuteAsync("SELECT pg_reload_conf()");
        for (int file = 0; file < 48; file++)
        {
            await ExecuteAsync("SELECT pg_logical_emit_message(false, '', '')::text, pg_switch_wal()::text");
        }

        await ExecuteAsync("CHECKPOINT");
    }

    /// <summary>Waits until all that was stored has been judged, published and analysed.</summary>
    public Task IdleAsync() =>
        UntilAsync(
            "SELECT NOT EXISTS (SELECT FROM changes) AND NOT EXISTS (SELECT FROM outbox) "
                + "AND EXISTS (SELECT FROM analyses a, fleets f WHERE a.revision = f.revision)"
        );

    public Task UntilAsync(string condition) =>
        Wait.UntilAsync(
            async () =>
                Worker.HasExited ? throw new InvalidOperationException(Worker.Log) : await ScalarAsync<bool>(condition),
            condition,
            Timeout
        );

    public async Task<T> ScalarAsync<T>(string query)
    {
        await using NpgsqlCommand command = new(query, sql);
        return (T)(await command.ExecuteScalarAsync())!;
    }

    public Task ExecuteAsync(string statement) => ScalarAsync<object?>(statement);

    public async ValueTask DisposeAsync()
    {
        await sql.DisposeAsync();
        await Task.WhenAll(workers.Select(worker => worker.DisposeAsync().AsTask()));
        await kafka.DisposeAsync();
        await postgres.DisposeAsync();
        files.Dispose();
    }

    private async Task<ProcessorTime> SpentAsync() =>
        ProcessorTime.Of(
            workers.Select(worker => worker.Id),
            await ScalarAsync<int[]>(
                "SELECT array_agg(pid) || split_part(pg_read_file('postmaster.pid'), chr(10), 1)::int FROM pg_stat_activity"
            )
        );
}
