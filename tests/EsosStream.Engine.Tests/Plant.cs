using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Schema;
using EsosStream.Testing;
using Npgsql;

namespace EsosStream.Engine.Tests;

/// <summary>One worker's parts on a real database, driven a step at a time under a clock that the test moves.</summary>
internal sealed class Plant : TimeProvider, IAsyncDisposable
{
    public const double Hour = 3600e6;

    public static readonly DateTimeOffset Start = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly NpgsqlDataSource sql;
    private readonly List<Alert> announced = [];

    private Plant(string connection, Fleet[] fleets, Site[] sites)
    {
        Connection = connection;
        sql = NpgsqlDataSource.Create(connection);
        Store = new(new(connection), new(fleets) { Sites = sites });
        Fleet = fleets[0];
        Ingestor = new(Store, this);
        Live = new(Store, Fleet, this);
        Judge = new(Store, Fleet, this);
        Judge.Announced += announced.AddRange;
        var backfills = new BackfillWatch(Store, Fleet, _ => Task.FromResult(KafkaHasBacklog), this);

        // So that no result depends on the machine's speed.
        States = new(Database, Judge, Live, this) { Budget = TimeSpan.FromMinutes(1) };
        Risks = new(Database, Judge, Live, backfills, this);
        Holds = new(Database, Live, backfills);
        Silence = new(Database, Fleet, Judge, this);
        Analyst = new(Store, Fleet, Judge, backfills, this);
    }

    public string Connection { get; }

    public FleetStore Store { get; }

    public Database Database => Store.Database;

    /// <summary>The first of the fleets.</summary>
    public Fleet Fleet { get; }

    public Ingestor Ingestor { get; }

    public LiveModel Live { get; }

    public Judge Judge { get; }

    public StateLane States { get; }

    public RiskLane Risks { get; }

    public HoldKeeper Holds { get; }

    public SilenceWatch Silence { get; }

    public Analyst Analyst { get; }

    public Overview Overview => new(Store, this);

    public FleetView View => new(Store, Live, Ingestor);

    public AllFleets AllFleets => new(Store, new Dictionary<string, LiveModel> { [Fleet.Name] = Live }, Ingestor, this);

    public DateTimeOffset Now { get; set; } = Start.AddHours(100);

    public bool KafkaHasBacklog { get; set; }

    /// <summary>Runs whenever a stopwatch is read, as it is around a model and after each forecast.</summary>
    public Action? Timing { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public static async Task<Plant> StartAsync(params Fleet[] fleets) =>
        await StartAsync(await Servers.NewDatabaseAsync(), fleets);

    public static async Task<Plant> StartAsync(
        string connection,
        Fleet[] fleets,
        string[]? retired = null,
        Action<RebuildProgress>? progress = null,
        Site[]? sites = null
    )
    {
        var plant = new Plant(connection, fleets, sites ?? []);
        try
        {
            await Migrator.MigrateAsync(plant.Database, default);
            var registry = new FleetRegistry(plant.Store)
            {
                Retired = retired ?? [],
                RollBack = true,
                Progress = progress ?? (_ => { }),
            };
            await registry.ApplyAsync(abandoned: null, default);
            return plant;
        }
        catch
        {
            await plant.DisposeAsync();
            throw;
        }
    }

    /// <summary>So many hours after the start.</summary>
    public static Instant At(double hour) => Instant.From(Start) + new Duration(Math.Round(hour * Hour));

    public static string Show(IEnumerable<Alert> alerts) =>
        string.Join(
            ", ",
            alerts.Select(alert =>
                $"{alert.System} {alert.Name} {(alert.Status == AlertStatus.Resolved ? "resolved" : alert.Severity)}"
            )
        );

    public override DateTimeOffset GetUtcNow() => Now;

    public override long GetTimestamp()
    {
        Timing?.Invoke();
        return Now.UtcTicks;
    }

    public FleetEvent Event(string system, double hour, EventType type, string? component = null) =>
        new(
            Fleet,
            system,
            new(At(hour), type, component is null ? Subject.WholeSystem : Fleet.Components.ToList().IndexOf(component))
        );

    public Task<IngestResult> SendAsync(params IEnumerable<FleetEvent> events)
    {
        var batch = new IngestBatch();
        foreach (FleetEvent e in events)
        {
            batch.Add(e);
        }

        return Ingestor.StoreAsync(batch, default);
    }

    public Task<FleetModel> ModelAsync() => Live.CurrentAsync(forecasts: false, default);

    /// <summary>Runs the holds and both lanes until they rest or wait, and returns the messages.</summary>
    /// <param name="fits">Whether effects are fitted when the risk lane waits for them. Baselines never are.</param>
    public async Task<List<Alert>> JudgeAsync(bool fits = true)
    {
        await Holds.StepAsync(default);
        while (await States.StepAsync(default) is not null || await StepRisksAsync(fits)) { }

        return TakeAlerts();
    }

    public async Task<Assessments> AssessAsync(Caseload caseload)
    {
        var assessments = new Assessments(await Live.ForAlertsAsync(caseload.Stored, default));
        Action assess = await assessments.PrepareAsync(Database, caseload, Now, () => false, default);
        assess();
        return assessments;
    }

    public async Task<List<Alert>> AnalyseAsync()
    {
        Assert.True(await Analyst.AnalyseAsync(default));
        return TakeAlerts();
    }

    /// <summary>The messages since the last call.</summary>
    public List<Alert> TakeAlerts()
    {
        List<Alert> taken = [.. announced];
        announced.Clear();
        return taken;
    }

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<Alert>> HistoryAsync(string? system = null) =>
        (
            await Database.ReadAsync(
                snapshot => new AlertList(System: system).HistoryAsync(snapshot, null, 1000),
                default
            )
        ).Items;

    /// <summary>Makes what is queued older, since the database's clock is not the test's to move.</summary>
    public Task AgeChangesAsync(int seconds) =>
        ExecuteAsync($"UPDATE changes SET at = at - interval '{seconds} s', since = since - interval '{seconds} s'");

    public async Task ExecuteAsync(string statements)
    {
        await using NpgsqlCommand command = sql.CreateCommand(statements);
        await command.ExecuteNonQueryAsync();
    }

    public async Task<long> CountAsync(string rows)
    {
        await using NpgsqlCommand command = sql.CreateCommand($"SELECT count(*) FROM {rows}");
        return (long)(await command.ExecuteScalarAsync())!;
    }

    /// <summary>The stored statistics must be those of the reference fold over these events.</summary>
    public async Task AssertHoldsAsync(IEnumerable<FleetEvent> events)
    {
        await Ingestor.FoldDeferredAsync(Fleet, default);
        FleetModel model = await ModelAsync();
        Instant? asOf = Fleet.Clock == FleetClock.Wall ? Instant.From(Now) : null;
        ReferenceResult reference = ReferenceFold.Of(Fleet, Fleet.BaselinesAt(model.Fitted.Baselines), events, asOf);
        Assert.Equal(reference.AsOf, model.AsOf);
        for (int component = 0; component < reference.Tallies.Components; component++)
        {
            for (int outCount = 0; outCount < reference.Tallies.Levels; outCount++)
            {
                Tally expected = reference.Tallies[component, outCount];
                Assert.Equal(expected.Failures, model.Tallies[component, outCount].Failures);
                Assert.Equal(expected.Exposure, model.Tallies[component, outCount].Exposure, 1e-9 * expected.Exposure);
            }
        }

        Verification verification = await Verification.RunAsync(Store, Fleet, _ => { }, default);
        Assert.Empty(verification.Differences);
        Assert.Equal(reference.DistinctEvents, verification.Events);
    }

    public async ValueTask DisposeAsync()
    {
        Live.Dispose();
        await sql.DisposeAsync();
        await Database.DisposeAsync();
    }

    /// <summary>False if the lane rests or waits.</summary>
    private async Task<bool> StepRisksAsync(bool fits) =>
        await Risks.StepAsync(default) switch
        {
            RiskStep.WaitForFit => fits && !Fleet.FitsBaselines && await Analyst.FitAsync(default),
            RiskStep.Rest or RiskStep.WaitForBackfill => false,
            _ => true,
        };
}
