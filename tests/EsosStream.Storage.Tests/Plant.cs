using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Ingest;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Upkeep;
using EsosStream.Testing;

namespace EsosStream.Storage.Tests;

/// <summary>What one worker has of a real database, driven a step at a time under a clock that the test moves.</summary>
internal sealed class Plant : TimeProvider, IAsyncDisposable
{
    public const double Hour = 3600e6;

    public static readonly DateTimeOffset Start = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly LiveModel live;

    private Plant(string connection, Fleet[] fleets)
    {
        Connection = connection;
        Store = new(new(connection), fleets);
        Fleet = fleets[0];
        Ingestor = new(Store, this);
        live = new(Store, Fleet, this);
        Judge = new(Store, live, _ => Task.FromResult(CatchingUp), this);
    }

    public string Connection { get; }

    public FleetStore Store { get; }

    public Database Database => Store.Database;

    /// <summary>The first of the fleets.</summary>
    public Fleet Fleet { get; }

    public Ingestor Ingestor { get; }

    public FleetJudge Judge { get; }

    public DateTimeOffset Now { get; set; } = Start.AddHours(100);

    public bool CatchingUp { get; set; }

    /// <summary>Runs whenever a stopwatch is read, as it is before and after a model is made.</summary>
    public Action? Timing { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public static async Task<Plant> StartAsync(params Fleet[] fleets) =>
        await StartAsync(await Servers.NewDatabaseAsync(), fleets);

    public static async Task<Plant> StartAsync(
        string connection,
        Fleet[] fleets,
        string[]? retired = null,
        Action<RebuildProgress>? progress = null
    )
    {
        var plant = new Plant(connection, fleets);
        try
        {
            await Migrator.MigrateAsync(plant.Database, default);
            await FleetRegistry.ApplyAsync(plant.Store, retired ?? [], progress ?? (_ => { }), default);
            return plant;
        }
        catch
        {
            await plant.DisposeAsync();
            throw;
        }
    }

    /// <summary>The tick so many hours after the start.</summary>
    public static Instant At(double hour) => Instant.From(Start) + new Duration(Math.Round(hour * Hour));

    public override DateTimeOffset GetUtcNow() => Now;

    public override long GetTimestamp()
    {
        Timing?.Invoke();
        return Now.UtcTicks;
    }

    public FleetEvent Event(string system, double hour, EventType type, string? component = null) =>
        new(Fleet, system, new(At(hour), type, Fleet.Components.ToList().IndexOf(component!)));

    public Task<IngestResult> SendAsync(params IEnumerable<FleetEvent> events)
    {
        var batch = new IngestBatch();
        foreach (FleetEvent e in events)
        {
            batch.Add(e);
        }

        return Ingestor.StoreAsync(batch, default);
    }

    public Task<FleetModel> ModelAsync() => live.CurrentAsync(forecasts: false, default);

    /// <summary>Judges until nothing is left, and returns the messages.</summary>
    public async Task<List<Alert>> JudgeAsync()
    {
        List<Alert> alerts = [];
        for (bool more = true; more;)
        {
            Judgement judgement = await Judge.JudgeAsync(default);
            alerts.AddRange(judgement.Alerts);
            more = judgement.Again == TimeSpan.Zero;
        }

        return alerts;
    }

    public async Task ExecuteAsync(string sql)
    {
        await using Transaction transaction = await Database.WriteAsync(default);
        await transaction.ExecuteAsync(sql);
        await transaction.CommitAsync();
    }

    public async Task<long> CountAsync(string rows)
    {
        await using Transaction snapshot = await Database.SnapshotAsync(default);
        return await snapshot.ScalarAsync<long>($"SELECT count(*) FROM {rows}");
    }

    /// <summary>The stored statistics must be those of one clean fold, in memory, over these events.</summary>
    public async Task AssertHoldsAsync(IEnumerable<FleetEvent> events)
    {
        var log = new FleetLog(Fleet);
        foreach (FleetEvent e in events)
        {
            log.Add(e.System, e.Event);
        }

        FleetModel model = await ModelAsync();
        FleetHistory history = log.ToHistory(Fleet.Clock == FleetClock.Wall ? Instant.From(Now) : null);
        TallyTable clean = history.Tally(Fleet.BaselinesAt(model.Fit));
        Assert.Equal(history.AsOf, model.AsOf);
        for (int component = 0; component < clean.Components; component++)
        {
            for (int level = 0; level < clean.Levels; level++)
            {
                Assert.Equal(clean[component, level].Failures, model.Tallies[component, level].Failures);
                Assert.Equal(
                    clean[component, level].Exposure,
                    model.Tallies[component, level].Exposure,
                    1e-9 * clean[component, level].Exposure
                );
            }
        }

        Verification verification = await Verification.RunAsync(Store, Fleet, _ => { }, default);
        Assert.Empty(verification.Differences);
        Assert.Equal(log.Systems.Values.Sum(system => system.Count), verification.Events);
    }

    public ValueTask DisposeAsync()
    {
        live.Dispose();
        return Database.DisposeAsync();
    }
}
