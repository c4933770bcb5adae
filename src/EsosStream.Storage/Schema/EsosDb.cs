using EsosStream.Monitoring.Feeds;
using EsosStream.Storage.Alerts;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Npgsql;

namespace EsosStream.Storage.Schema;

/// <summary>
/// The schema. There are no foreign keys: checking them would halve the speed of ingest, and no parent row is ever
/// deleted.
/// </summary>
internal sealed class EsosDb(DbContextOptions<EsosDb> options) : DbContext(options)
{
    public DbSet<FleetRow> Fleets => Set<FleetRow>();

    public DbSet<FleetFileRow> FleetFiles => Set<FleetFileRow>();

    public DbSet<SystemRow> Systems => Set<SystemRow>();

    public DbSet<ListingRow> Listings => Set<ListingRow>();

    public DbSet<EventRow> Events => Set<EventRow>();

    public DbSet<DeferredEventRow> DeferredEvents => Set<DeferredEventRow>();

    public DbSet<PlannedEventRow> PlannedEvents => Set<PlannedEventRow>();
    public DbSet<RecordRow> Records => Set<RecordRow>();
    public DbSet<ClaimRow> Claims => Set<ClaimRow>();
    public DbSet<TagRow> Tags => Set<TagRow>();
    public DbSet<SampleRow> Samples => Set<SampleRow>();
    public DbSet<SignalRow> Signals => Set<SignalRow>();
    public DbSet<ImportRow> Imports => Set<ImportRow>();
    public DbSet<CheckpointRow> Checkpoints => Set<CheckpointRow>();

    public DbSet<ProfileRow> Profiles => Set<ProfileRow>();

    public DbSet<EffectsRow> Effects => Set<EffectsRow>();

    public DbSet<HeartbeatRow> Heartbeats => Set<HeartbeatRow>();

    public DbSet<TallyRow> Tallies => Set<TallyRow>();

    public DbSet<StateRow> States => Set<StateRow>();

    public DbSet<RiskRow> Risks => Set<RiskRow>();

    public DbSet<ChangeRow> Changes => Set<ChangeRow>();

    public DbSet<RiskBandRow> RiskBands => Set<RiskBandRow>();

    public DbSet<AlertRow> Alerts => Set<AlertRow>();

    public DbSet<MessageRow> Messages => Set<MessageRow>();

    public DbSet<UserAction> Actions => Set<UserAction>();
    public DbSet<DestinationRow> Destinations => Set<DestinationRow>();

    public DbSet<OutboxRow> Outbox => Set<OutboxRow>();

    public DbSet<RejectedRow> Rejected => Set<RejectedRow>();

    public DbSet<RejectedSubjectRow> RejectedSubjects => Set<RejectedSubjectRow>();

    public DbSet<MarkedSystemRow> MarkedSystems => Set<MarkedSystemRow>();

    public DbSet<PositionRow> Positions => Set<PositionRow>();

    public DbSet<TopicMark> Marks => Set<TopicMark>();

    public DbSet<CounterRow> Counters => Set<CounterRow>();

    public DbSet<AnalysisRow> Analyses => Set<AnalysisRow>();

    public DbSet<PastEstimatesRow> PastEstimates => Set<PastEstimatesRow>();

    public static EsosDb On(NpgsqlConnection connection) =>
        new(
            new DbContextOptionsBuilder<EsosDb>()
                .UseNpgsql(connection)
                .UseSnakeCaseNamingConvention()
                .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking)
                .Options
        );

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        MapFleets(modelBuilder);
        MapSystems(modelBuilder);
        MapSources(modelBuilder);
        MapAlerts(modelBuilder);
        MapFeeds(modelBuilder);
    }

    private static void MapFleets(ModelBuilder model)
    {
        model.Entity<FleetRow>().HasIndex(row => row.Name).IsUnique();
        model.Entity<FleetFileRow>().HasKey(row => row.Fingerprint);
        model.Entity<ListingRow>().HasKey("FleetId", "Name");
        model.Entity<ListingRow>().Property(row => row.Name).UseCollation("C");
        model.Entity<HeartbeatRow>().HasKey("FleetId", "Time");
        model.Entity<TallyRow>().HasKey("FleetId", "Component", "Level");
        model.Entity<StateRow>().HasKey("FleetId", "Phase", "OutMask");
        model.Entity<AnalysisRow>().HasKey(row => row.FleetId);
        model.Entity<AnalysisRow>().Property(row => row.FleetId).ValueGeneratedNever();
        model.Entity<EffectsRow>().HasKey(row => row.FleetId);
        model.Entity<EffectsRow>().Property(row => row.FleetId).ValueGeneratedNever();
        model.Entity<PastEstimatesRow>().HasIndex("FleetId", "Id");
    }

    private static void MapSystems(ModelBuilder model)
    {
        // No index covers a column that ingest changes, so that updates stay within their page.
        model.Entity<SystemRow>().HasIndex("FleetId", "Name").IsUnique();
        model.Entity<SystemRow>().Property(row => row.Name).UseCollation("C");
        model.Entity<SystemRow>().HasStorageParameter("fillfactor", 45);
        model.Entity<EventRow>().HasKey("SystemId", "Time", "Type", "Component", "Age");
        model.Entity<DeferredEventRow>().HasKey("SystemId", "Time", "Type", "Component", "Age");
        model.Entity<DeferredEventRow>().HasIndex("FleetId", "At");
        model.Entity<PlannedEventRow>().HasKey("FleetId", "System", "Time", "Type", "Component", "Age");
        model.Entity<PlannedEventRow>().HasIndex(row => row.Time);
        model.Entity<CheckpointRow>().HasKey("SystemId", "Time");
        model.Entity<ProfileRow>().HasKey(row => row.SystemId);
        model.Entity<ProfileRow>().Property(row => row.SystemId).ValueGeneratedNever();
        model.Entity<RiskRow>().HasKey("FleetId", "SystemId");

        // A sweep rewrites every row of a page at once. With room for that, it leaves the index alone.
        model.Entity<RiskRow>().HasStorageParameter("fillfactor", 45);
    }

    private static void MapSources(ModelBuilder model)
    {
        model.Entity<RecordRow>().HasKey("FleetId", "Name");
        model.Entity<ClaimRow>().HasKey("FleetId", "System", "Time", "Type", "Component", "Age", "Record");
        model.Entity<ClaimRow>().HasIndex("FleetId", "Record");
        model.Entity<TagRow>().HasIndex("FleetId", "System", "Component", "Name").IsUnique();
        model.Entity<TagRow>().Property(row => row.System).UseCollation("C");
        model.Entity<TagRow>().Property(row => row.Name).UseCollation("C");
        model.Entity<TagRow>().HasStorageParameter("fillfactor", 45);
        model.Entity<SampleRow>().HasKey("TagId", "Time");
        model.Entity<SignalRow>().HasKey("FleetId", "System", "Block");
        model.Entity<SignalRow>().Property(row => row.System).UseCollation("C");
        model.Entity<ImportRow>().HasIndex("Name", "Hash").IsUnique();
    }

    private static void MapAlerts(ModelBuilder model)
    {
        model.Entity<ChangeRow>().HasIndex("FleetId", "Kind", "Id");
        model.Entity<RiskBandRow>().HasKey("FleetId", "OutMask");
        model.Entity<AlertRow>().HasKey("SystemId", "FleetId", "Name", "Component");
        model
            .Entity<AlertRow>()
            .ToTable(table =>
                table.HasCheckConstraint("ck_alerts_firing", "(starts_at IS NULL) = (message_id IS NULL)")
            );
        model.Entity<AlertRow>().HasIndex("FleetId", "Since").HasFilter("message_id IS NULL");
        model.Entity<AlertRow>().HasIndex(row => row.ShelvedUntil).HasFilter("shelved_until IS NOT NULL");
        model.Entity<UserAction>().HasIndex("Fleet", "System");
        model.Entity<MessageRow>().HasIndex(row => row.At);
        model.Entity<MessageRow>().HasIndex("SystemId", "At");
        model.Entity<AlertRow>().HasIndex(row => row.EndsAt).HasFilter("ends_at IS NOT NULL");
        model.Entity<DestinationRow>().HasKey(row => row.Name);
        model.Entity<OutboxRow>().HasKey("Destination", "MessageId");
    }

    private static void MapFeeds(ModelBuilder model)
    {
        model.Entity<RejectedRow>().HasIndex(row => row.Hash).IsUnique();
        model
            .Entity<RejectedRow>()
            .HasIndex(row => row.Id, "unpublished")
            .HasDatabaseName("ix_rejected_unpublished")
            .HasFilter("NOT published");
        model.Entity<RejectedSubjectRow>().HasOne<RejectedRow>().WithMany().HasForeignKey(row => row.RejectedId);
        model.Entity<RejectedSubjectRow>().HasIndex("FleetId", "System");
        model.Entity<RejectedSubjectRow>().HasIndex("FleetId", "Record");
        model.Entity<MarkedSystemRow>().HasKey(row => row.SystemId);
        model.Entity<MarkedSystemRow>().Property(row => row.SystemId).ValueGeneratedNever();
        model.Entity<PositionRow>().HasKey("ConsumerGroup", "Topic", "Partition");
        model.Entity<TopicMark>().HasKey("ConsumerGroup", "Topic");
        model.Entity<CounterRow>().HasKey(row => row.Name);
    }

    /// <summary>Lets <c>dotnet ef migrations add</c> build the model.</summary>
    internal sealed class DesignTimeFactory : IDesignTimeDbContextFactory<EsosDb>
    {
        public EsosDb CreateDbContext(string[] args) => On(new NpgsqlConnection());
    }
}
