using EsosStream.Engine.Health;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Views;
using EsosStream.Formats.Accounts;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine;

/// <summary>How the service is doing.</summary>
/// <param name="Version">The worker's version.</param>
/// <param name="Kafka">How far the reading has come. Null when the service runs without Kafka.</param>
/// <param name="Events">What the database holds.</param>
/// <param name="Outbox">The alerts that wait for each destination.</param>
/// <param name="Problems">Whatever is wrong, in words.</param>
public sealed record Status(
    string Version,
    KafkaStatus? Kafka,
    EventCounts Events,
    IReadOnlyList<Backlog> Outbox,
    IReadOnlyList<string> Problems
)
{
    /// <summary>For each topic, what came of the messages that this worker has read under its present fleet file.</summary>
    public IReadOnlyList<Account> Topics { get; init; } = [];
}

/// <summary>Whether a worker is ready, and how far it has got.</summary>
public sealed class WorkerStatus
{
    private readonly WorkerSettings settings;
    private readonly DatabaseWatch databaseWatch;
    private readonly KafkaFeed? feed;
    private readonly Reloader reloader;
    private readonly HealthIssues health;

    internal WorkerStatus(
        WorkerSettings settings,
        DatabaseWatch databaseWatch,
        KafkaFeed? feed,
        Reloader reloader,
        HealthIssues health
    )
    {
        this.settings = settings;
        this.databaseWatch = databaseWatch;
        this.feed = feed;
        this.reloader = reloader;
        this.health = health;
    }

    /// <inheritdoc cref="DatabaseWatch.SetUp"/>
    public Task SetUp => databaseWatch.SetUp;

    /// <summary>False while a query would only wait, or fail.</summary>
    public bool HasDatabase => SetUp.IsCompleted && !health.Has(HealthIssues.Database);

    public int ProblemCount => health.All.Count;

    /// <summary>Why the worker is not ready; empty when it is.</summary>
    public IReadOnlyList<string> Obstacles
    {
        get
        {
            if (health.Blocking is [_, ..] blocking)
            {
                return blocking;
            }

            if (!SetUp.IsCompleted)
            {
                return [$"Starting: {databaseWatch.Stage}."];
            }

            return feed is { HasLooked: false } ? ["Starting: connecting to Kafka."] : [];
        }
    }

    /// <summary>Completes when start-up has gone as far as it can for now, or has taken this long.</summary>
    public async Task StartedAsync(TimeSpan longest, CancellationToken stop)
    {
        var timeout = Task.Delay(longest, stop);
        while (Obstacles.Count > 0 && health.Blocking.Count == 0 && !timeout.IsCompleted)
        {
            await Task.WhenAny(timeout, Task.Delay(TimeSpan.FromMilliseconds(20), stop));
        }
    }

    /// <summary>Null without Kafka.</summary>
    public async Task<KafkaStatus?> KafkaAsync(CancellationToken cancellation) =>
        feed is null ? null : await feed.StatusAsync(cancellation);

    /// <summary>Answers also while the database is away.</summary>
    public async Task<Status> ReadAsync(CancellationToken cancellation)
    {
        var status = new Status(
            Version: typeof(Status).Assembly.GetName().Version!.ToString(3),
            Kafka: settings.Kafka is { } kafka ? new(kafka.BootstrapServers, Lag: null, Dropped: null) : null,
            Events: new(Stored: null, Rejected: null),
            Outbox: [],
            Problems: [.. Obstacles.Union(health.All)]
        )
        {
            Topics = feed?.Accounts ?? [],
        };
        if (!HasDatabase)
        {
            return status;
        }

        try
        {
            Overview overview = reloader.Current.Overview;

            // The lag comes first, so that a lag of 0 vouches for the counts.
            return status with
            {
                Kafka = await KafkaAsync(cancellation),
                Events = await overview.EventsAsync(cancellation),
                Outbox = await overview.BacklogsAsync(cancellation),
            };
        }
        catch (Exception error) when (DatabaseError.CameFromDatabase(error))
        {
            return status with
            {
                Problems = [.. status.Problems, $"{HealthIssues.Database}: {DatabaseError.Of(error).Cause}"],
            };
        }
    }
}
