using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Engine.Planning;
using EsosStream.Engine.Sites;
using EsosStream.Engine.Views;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine;

/// <summary>All of a worker that rests on one fleet file. A changed file replaces it whole.</summary>
internal sealed class CatalogWork : IDisposable
{
    private readonly HealthIssues health;
    private readonly Gates gates;
    private readonly SiteLane siteLane;
    private readonly Routine sites;
    private readonly Timers timers;
    private readonly RejectionMarks marks;
    private readonly MissingRisks missingRisks;
    private readonly Dictionary<string, FleetWork> fleets;

    /// <param name="hasBacklog">Whether Kafka holds many unread messages.</param>
    /// <param name="announce">Is given the changes of alerts that a commit has made.</param>
    public CatalogWork(
        FleetStore store,
        Gates gates,
        Func<CancellationToken, Task<bool>> hasBacklog,
        Action<IReadOnlyList<Alert>> announce,
        HealthIssues health,
        TimeProvider clock
    )
    {
        (this.health, this.gates) = (health, gates);
        Store = store;
        Ingestor = new(store, clock);
        TopicIntake = new(store.Catalog);
        Overview = new(store, clock);
        Desk = new(store, clock);
        Jobs = new(store, Ingestor, clock);
        Corrections = new(Ingestor, clock);
        timers = new(store, Ingestor, Desk, clock);
        marks = new(store, clock);
        fleets = store.Fleets.ToDictionary(
            fleet => fleet.Name,
            fleet => new FleetWork(store, fleet, gates, hasBacklog, health, clock)
        );
        Dictionary<string, LiveModel> models = fleets.ToDictionary(fleet => fleet.Key, fleet => fleet.Value.Live);
        missingRisks = new(store, models, clock);
        AllFleets = new(store, models, Ingestor, clock);
        Fleets = fleets.ToDictionary(fleet => fleet.Key, fleet => new FleetView(store, fleet.Value.Live, Ingestor));
        Sites = new(store, Fleets);
        siteLane = new(store, Sites, Desk, clock);
        siteLane.Announced += announce;
        Lookout = new(store, fleets, health, clock);
        sites = new("Judging the risks of sites", health, blocks: true);
        Ingestor.Committed += result =>
        {
            foreach (FleetOutcome outcome in result.Fleets)
            {
                fleets[outcome.Fleet].Notice(outcome);
            }
        };
        foreach (FleetWork fleet in fleets.Values)
        {
            fleet.Judge.Announced += announce;
            fleet.Judge.SitesChanged += changed =>
            {
                siteLane.Notice(changed);
                sites.Wake();
            };
        }
    }

    public FleetStore Store { get; }

    public Ingestor Ingestor { get; }

    /// <summary>Reads Kafka's messages, and keeps their account through the memberships of the group.</summary>
    public Intake TopicIntake { get; }

    public Lookout Lookout { get; }

    public SiteView Sites { get; }

    public Overview Overview { get; }

    public AllFleets AllFleets { get; }

    public AlertDesk Desk { get; }

    public JobDesk Jobs { get; }

    public Corrections Corrections { get; }

    /// <summary>By name.</summary>
    public IReadOnlyDictionary<string, FleetView> Fleets { get; }

    /// <param name="schemas">Null without a schema registry.</param>
    public IEnumerable<Task> Start(RegistrySettings? schemas, CancellationToken stop) =>
        [
            .. fleets.Values.SelectMany(fleet => fleet.Start(stop)),
            sites.RepeatAsync(token => gates.Risk.RunAsync(siteLane.StepAsync, token), stop),
            WhenDue(new("Folding deferred events", health, blocks: true), (snapshot, _) =>
                    DeferredFolding.IsDueAsync(snapshot)
                )
                .RepeatAsync(new DeferredFolding(Store, Ingestor).StepAsync, stop),
            WhenDue(new("Planned work and shelved alerts", health, blocks: true), timers.IsDueAsync)
                .RepeatAsync(timers.StepAsync, stop),
            WhenDue(new("Marking systems that have rejected records", health), (snapshot, _) =>
                    marks.IsDueAsync(snapshot)
                )
                .RepeatAsync(marks.StepAsync, stop),
            new Routine("Looking for work", health, blocks: true).RepeatAsync(Lookout.StepAsync, stop),
            new Routine("Sending the risks that alerts lacked", health).RepeatAsync(missingRisks.StepAsync, stop),
            new Routine("Reading rejected events again", health).RepeatAsync(
                async token =>
                {
                    await Rejections.TakeInAsync(Store, Ingestor, schemas, token);
                    return Routine.UntilWoken;
                },
                stop
            ),
        ];

    public void Dispose()
    {
        foreach (FleetWork fleet in fleets.Values)
        {
            fleet.Dispose();
        }
    }

    private Routine WhenDue(Routine routine, Func<Transaction, IReadOnlyList<StoredFleet>, Task<bool>> isDue)
    {
        Lookout.Add(
            async (snapshot, rows) =>
            {
                if (await isDue(snapshot, rows))
                {
                    routine.Wake();
                }
            }
        );
        return routine;
    }
}
