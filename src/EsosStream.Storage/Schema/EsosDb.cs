using EsosStream.Storage.Ingest;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Npgsql;

namespace EsosStream.Storage.Schema;

/// <summary>The schema. There are no foreign keys: checking them would halve the speed of ingest, and no parent row is ever deleted.</summary>
internal sealed class EsosDb(DbContextOptions<EsosDb> options) : DbContext(options)
{
    public DbSet<FleetRow> Fleets => Set<FleetRow>();

    public DbSet<SystemRow> Systems => Set<SystemRow>();

    public DbSet<EventRow> Events => Set<EventRow>();

    public DbSet<HeartbeatRow> Heartbeats => Set<HeartbeatRow>();

    public DbSet<TallyRow> Tallies => Set<TallyRow>();

    public DbSet<StateRow> States => Set<StateRow>();

    public DbSet<RiskRow> Risks => Set<RiskRow>();

    public DbSet<ChangeRow> Changes => Set<ChangeRow>();

    public DbSet<BandsRow> Bands => Set<BandsRow>();

    public DbSet<AlertRow> Alerts => Set<AlertRow>();

    public DbSet<MessageRow> Messages => Set<MessageRow>();

    public DbSet<DestinationRow> Destinations => Set<DestinationRow>();

    public DbSet<OutboxRow> Outbox => Set<OutboxRow>();

    public DbSet<RejectedRow> Rejected => Set<RejectedRow>();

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
        modelBuilder.Entity<FleetRow>().HasIndex(row => row.Name).IsUnique();

        // No index covers a column that ingest changes, so that updates stay within their page.
        modelBuilder.Entity<SystemRow>().HasIndex(row => new { row.FleetId, row.Name }).IsUnique();
        modelBuilder.Entity<SystemRow>().Property(row => row.Name).UseCollation("C");
        modelBuilder.Entity<SystemRow>().HasStorageParameter("fillfactor", 45);
        modelBuilder
            .Entity<EventRow>()
            .HasKey(row => new
            {
                row.SystemId,
                row.Time,
                row.Type,
                row.Component,
                row.Age,
            });
        modelBuilder.Entity<HeartbeatRow>().HasKey(row => new { row.FleetId, row.Time });
        modelBuilder
            .Entity<TallyRow>()
            .HasKey(row => new
            {
                row.FleetId,
                row.Component,
                row.Level,
            });
        modelBuilder
            .Entity<StateRow>()
            .HasKey(row => new
            {
                row.FleetId,
                row.Phase,
                row.OutMask,
            });
        modelBuilder.Entity<RiskRow>().HasKey(row => row.SystemId);
        modelBuilder.Entity<RiskRow>().Property(row => row.SystemId).ValueGeneratedNever();

        modelBuilder
            .Entity<ChangeRow>()
            .HasIndex(row => new
            {
                row.FleetId,
                row.Kind,
                row.Id,
            });
        modelBuilder.Entity<BandsRow>().HasKey(row => row.FleetId);
        modelBuilder.Entity<BandsRow>().Property(row => row.FleetId).ValueGeneratedNever();
        modelBuilder
            .Entity<AlertRow>()
            .HasKey(row => new
            {
                row.SystemId,
                row.FleetId,
                row.Name,
                row.Component,
            });
        modelBuilder.Entity<AlertRow>().HasIndex(row => new { row.FleetId, row.Since }).HasFilter("message_id IS NULL");
        modelBuilder.Entity<MessageRow>().HasIndex(row => row.At);
        modelBuilder.Entity<MessageRow>().HasIndex(row => row.SystemId);
        modelBuilder.Entity<DestinationRow>().HasKey(row => row.Name);
        modelBuilder.Entity<OutboxRow>().HasKey(row => new { row.Destination, row.MessageId });

        modelBuilder.Entity<RejectedRow>().HasIndex(row => row.Hash).IsUnique();
        modelBuilder
            .Entity<RejectedRow>()
            .HasIndex(row => row.Id, "unpublished")
            .HasDatabaseName("ix_rejected_unpublished")
            .HasFilter("NOT published");
        modelBuilder
            .Entity<PositionRow>()
            .HasKey(row => new
            {
                row.ConsumerGroup,
                row.Topic,
                row.Partition,
            });
        modelBuilder.Entity<TopicMark>().HasKey(mark => new { mark.ConsumerGroup, mark.Topic });
        modelBuilder.Entity<CounterRow>().HasKey(row => row.Name);
        modelBuilder.Entity<AnalysisRow>().HasKey(row => row.FleetId);
        modelBuilder.Entity<AnalysisRow>().Property(row => row.FleetId).ValueGeneratedNever();
        modelBuilder.Entity<PastEstimatesRow>().HasIndex(row => new { row.FleetId, row.Id });
    }

    /// <summary>Lets <c>dotnet ef migrations add</c> build the model.</summary>
    internal sealed class DesignTimeFactory : IDesignTimeDbContextFactory<EsosDb>
    {
        public EsosDb CreateDbContext(string[] args) => On(new NpgsqlConnection());
    }
}
