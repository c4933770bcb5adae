using EsosStream.Engine.Delivery;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Engine.Planning;
using EsosStream.Engine.Upkeep;
using EsosStream.Engine.Views;
using EsosStream.Messaging;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine;

/// <summary>One process's share of the service, put together. Any number of them may run on one database.</summary>
public sealed class Worker : IAsyncDisposable
{
    private readonly WorkerSettings settings;
    private readonly ILogger logger;
    private readonly FleetStore store;
    private readonly DatabaseWatch databaseWatch;
    private readonly Timers timers;
    private readonly RejectionMarks marks;
    private readonly Gates gates = new();
    private readonly Dictionary<string, FleetWork> fleets;

    // Both are null without Kafka.
    private readonly KafkaFeed? feed;
    private readonly KafkaDestination? producer;

    public Worker(WorkerSettings settings, ILogger<Worker> logger, TimeProvider clock)
    {
        this.settings = settings;
        this.logger = logger;
        Database = new(settings.Database);
        Health = new(logger);
        store = new(Database, settings.Catalog);
        Ingestor = new(store, clock);
        Overview = new(store, clock);
        Desk = new(store, clock);
        Jobs = new(store, Ingestor, clock);
        Corrections = new(Ingestor, clock);
        timers = new(store, Ingestor, Desk, clock);
        marks = new(store, clock);
        IEnumerable<Destination> destinations = settings.Destinations.DistinctBy(destination => destination.Name);
        if (settings.Kafka is { } kafka)
        {
            feed = new(kafka, store, Ingestor, Health, logger);
            producer = new(kafka, logger);
            destinations = destinations.Prepend(producer);
        }

        Senders = [.. destinations.Select(destination => new Sender(Database, destination, Health))];
        databaseWatch = new(settings, store, Senders, Health, logger);
        Status = new(settings, databaseWatch, feed, Overview, Health);
        fleets = store.Fleets.ToDictionary(
            fleet => fleet.Name,
            fleet => new FleetWork(store, fleet, gates, HasBacklogAsync, Health, clock)
        );
        Fleets = fleets.ToDictionary(fleet => fleet.Key, fleet => new FleetView(store, fleet.Value.Live, Ingestor));
    }

    /// <summary>Raised after a commit, with the changes of alerts that it made.</summary>
    public event Action<IReadOnlyList<Alert>>? Announced;

    public Database Database { get; }

    public HealthIssues Health { get; }

    public WorkerStatus Status { get; }

    public Ingestor Ingestor { get; }

    public Overview Overview { get; }

    public AlertDesk Desk { get; }

    public JobDesk Jobs { get; }

    public Corrections Corrections { get; }

    /// <summary>By name.</summary>
    public IReadOnlyDictionary<string, FleetView> Fleets { get; }

    public IReadOnlyList<Sender> Senders { get; }

    /// <summary>Runs until it is stopped, or meets an error that no retry can mend, which it throws.</summary>
    public Task RunAsync(CancellationToken stop) => Supervisor.RunAsync(Start, stop);

    public ValueTask DisposeAsync()
    {
        foreach (FleetWork fleet in fleets.Values)
        {
            fleet.Dispose();
        }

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
            token => [.. StartAlerting(token), .. StartUpkeep(token), .. StartKafka(token)],
            stop
        );
    }

    private IEnumerable<Task> StartAlerting(CancellationToken stop)
    {
        Ingestor.Committed += result =>
        {
            foreach (FleetOutcome outcome in result.Fleets)
            {
                fleets[outcome.Fleet].Notice(outcome);
            }
        };
        foreach (FleetWork fleet in fleets.Values)
        {
            fleet.Judge.Announced += Announce;
        }

        return
        [
            .. fleets.Values.SelectMany(fleet => fleet.Start(stop)),
            .. Senders.Select(sender => sender.RunAsync(stop)),
            new Routine("Watching the change queue", Health).RepeatAsync(ReportUnjudgedAsync, stop),
        ];
    }

    private IEnumerable<Task> StartUpkeep(CancellationToken stop)
    {
        var retention = new RetentionWork(Database, settings, Senders, logger);
        return
        [
            new Routine("Folding deferred events", Health, blocks: true).RepeatAsync(
                new DeferredFolding(store, Ingestor).StepAsync,
                stop
            ),
            new Routine("Planned work and shelved alerts", Health, blocks: true).RepeatAsync(timers.StepAsync, stop),
            new Routine("Marking systems that have rejected records", Health).RepeatAsync(marks.StepAsync, stop),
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
        Ingestor.Committed += result =>
        {
            if (result.Rejected > 0)
            {
                routine.Wake();
            }
        };
        return routine;
    }

    private async Task<TimeSpan> ReportUnjudgedAsync(CancellationToken stop)
    {
        foreach (Unjudged oldest in await Overview.UnjudgedAsync(stop))
        {
            Health.Report(
                $"Alerts of {oldest.Fleet} ({oldest.Lane.ToString().ToLowerInvariant()})",
                oldest.Problem,
                blocks: false
            );
        }

        return TimeSpan.FromSeconds(1);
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
