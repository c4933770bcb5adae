using EsosStream.Engine.Delivery;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Engine.Planning;
using EsosStream.Engine.Sites;
using EsosStream.Engine.Views;
using EsosStream.Formats.Fleets;
using EsosStream.Messaging;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine;

/// <summary>One process's share of the service, put together. Any number of them may run on one database.</summary>
public sealed class Worker : IAsyncDisposable
{
    private readonly WorkerSettings settings;
    private readonly ILogger logger;
    private readonly Reloader reloader;
    private readonly DatabaseWatch databaseWatch;
    private readonly Gates gates = new();

    // Both are null without Kafka.
    private readonly KafkaFeed? feed;
    private readonly KafkaDestination? producer;

    public Worker(WorkerSettings settings, ILogger<Worker> logger, TimeProvider clock)
    {
        this.settings = settings;
        this.logger = logger;
        Database = new(settings.Database);
        Health = new(logger);
        reloader = new(settings, catalog => WorkFor(catalog, clock), Health, logger);
        IEnumerable<Destination> destinations = settings.Destinations.DistinctBy(destination => destination.Name);
        if (settings.Kafka is { } kafka)
        {
            feed = new(kafka, reloader, Database, Health, logger);
            producer = new(kafka, logger);
            destinations = destinations.Prepend(producer);
        }

        Senders = [.. destinations.Select(destination => new Sender(Database, destination, Health))];
        databaseWatch = new(settings, reloader, Senders, Health, logger);
        Status = new(settings, databaseWatch, feed, reloader, Health);
    }

    /// <inheritdoc cref="Ingestor.Committed"/>
    public event Action<IngestResult>? Committed;

    /// <summary>Raised after a commit, with the changes of alerts that it made.</summary>
    public event Action<IReadOnlyList<Alert>>? Announced;

    public Database Database { get; }

    public HealthIssues Health { get; }

    public WorkerStatus Status { get; }

    /// <summary>That of the fleet file in force. It and all that follows from it are replaced, so do not keep them.</summary>
    public FleetCatalog Catalog => reloader.Current.Store.Catalog;

    public Ingestor Ingestor => reloader.Current.Ingestor;

    public SiteView Sites => reloader.Current.Sites;

    public Overview Overview => reloader.Current.Overview;

    public AllFleets AllFleets => reloader.Current.AllFleets;

    public AlertDesk Desk => reloader.Current.Desk;

    public JobDesk Jobs => reloader.Current.Jobs;

    public Corrections Corrections => reloader.Current.Corrections;

    /// <summary>By name.</summary>
    public IReadOnlyDictionary<string, FleetView> Fleets => reloader.Current.Fleets;

    public IReadOnlyList<Sender> Senders { get; }

    /// <summary>Runs until it is stopped, or meets an error that no retry can mend, which it throws.</summary>
    public Task RunAsync(CancellationToken stop) => Supervisor.RunAsync(Start, stop);

    /// <summary>Does a request's work, and does it again if a changed fleet file overtakes it.</summary>
    public async Task<T> AcrossReloadsAsync<T>(Func<Task<T>> request, CancellationToken cancellation)
    {
        while (true)
        {
            CatalogWork began = reloader.Current;
            try
            {
                return await request();
            }
            catch (FleetFileMismatchException)
            {
                if (!await reloader.ReplacesAsync(began, cancellation))
                {
                    throw;
                }
            }
        }
    }

    /// <summary>Waits for any change of the files that is on its way, and tells whether this catalog has gone.</summary>
    public async Task<bool> ReplacesAsync(FleetCatalog catalog, CancellationToken cancellation)
    {
        CatalogWork work = reloader.Current;
        return work.Store.Catalog != catalog || await reloader.ReplacesAsync(work, cancellation);
    }

    public ValueTask DisposeAsync()
    {
        reloader.Current.Dispose();
        gates.Dispose();
        feed?.Dispose();
        producer?.Dispose();
        return Database.DisposeAsync();
    }

    private IEnumerable<Task> Start(CancellationToken stop)
    {
        yield return databaseWatch.RunAsync(stop);
        yield return OwnThread.RunAsync(Warmup.Run);
        yield return feed?.WatchAsync(stop) ?? Task.CompletedTask;
        yield return OnceSetUpAsync(stop);
    }

    private async Task OnceSetUpAsync(CancellationToken stop)
    {
        await databaseWatch.SetUp.WaitAsync(stop);
        await Supervisor.RunAsync(
            token =>
                [
                    reloader.RunAsync(token),
                    .. Senders.Select(sender => sender.RunAsync(token)),
                    .. StartRetention(token),
                    .. StartKafka(token),
                ],
            stop
        );
    }

    private CatalogWork WorkFor(FleetCatalog catalog, TimeProvider clock)
    {
        var work = new CatalogWork(new(Database, catalog), gates, HasBacklogAsync, Announce, Health, clock);
        work.Ingestor.Committed += result => Committed?.Invoke(result);
        work.Lookout.Add((snapshot, _) => WakeSendersAsync(snapshot));
        return work;
    }

    private async Task WakeSendersAsync(Transaction snapshot)
    {
        foreach (Sender sender in Senders.IntersectBy(await DestinationTable.BehindAsync(snapshot), one => one.Name))
        {
            sender.Wake();
        }
    }

    private IEnumerable<Task> StartRetention(CancellationToken stop)
    {
        var retention = new RetentionWork(Database, settings, Senders, logger);
        return
        [
            new Routine("Retention", Health).RepeatAsync(retention.TrimAsync, stop),
            WokenByRejections("Retention of rejected events").RepeatAsync(retention.TrimRejectedAsync, stop),
        ];
    }

    private IEnumerable<Task> StartKafka(CancellationToken stop)
    {
        if (feed is null || producer is null)
        {
            return [];
        }

        var publisher = new RejectedPublisher(Database, producer, Health);
        return
        [
            feed.ConsumeAsync(stop),
            feed.AuditAsync(stop),
            new Routine("Watching the partitions", Health).RepeatAsync(feed.WatchProgressAsync, stop),
            new Routine("Reading the topics' settings", Health).RepeatAsync(feed.WatchSettingsAsync, stop),
            WokenByRejections("Publishing rejected events").RepeatAsync(publisher.StepAsync, stop),
        ];
    }

    private Routine WokenByRejections(string name)
    {
        var routine = new Routine(name, Health);
        Committed += result =>
        {
            if (result.Rejected > 0)
            {
                routine.Wake();
            }
        };
        return routine;
    }

    private void Announce(IReadOnlyList<Alert> alerts)
    {
        foreach (Sender sender in Senders)
        {
            sender.Wake();
        }

        Announced?.Invoke(alerts);
    }

    private Task<bool> HasBacklogAsync(CancellationToken stop) => feed?.HasBacklogAsync(stop) ?? Task.FromResult(false);
}
