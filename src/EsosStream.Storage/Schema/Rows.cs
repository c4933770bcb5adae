using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Alerts;

namespace EsosStream.Storage.Schema;

// The tables. The statistics can be rebuilt from the events, the heartbeats and the component ids.

/// <param name="Design">What the statistics were folded under, as JSON.</param>
/// <param name="Fingerprint">Of the fleet file in force; empty for a retired fleet.</param>
/// <param name="ComponentIds">A component's position here is its number in events. It only grows.</param>
/// <param name="Fit">The fitted parameters behind the tallies' exposure, as JSON.</param>
/// <param name="NextFit">Those behind their next exposure, while a refit is under way.</param>
/// <param name="FitEvents">With <paramref name="FitFailures"/>, what the fit was made from; null before a fit.</param>
/// <param name="Generation">Rises with each rebuild, and at each start and end of a refit.</param>
/// <param name="Revision">Rises whenever the statistics change.</param>
/// <param name="EffectsVersion">Rises whenever the stored effects change.</param>
/// <param name="Events">Deferred ones aside.</param>
/// <param name="Failures">Those that are counted.</param>
/// <param name="Latest">The latest event or heartbeat that is not retracted.</param>
/// <param name="Watched">The same without stated ends, which are no evidence that the fleet was watched.</param>
public sealed record FleetRow(
    int Id,
    string Name,
    string Design,
    string Fingerprint,
    string[] ComponentIds,
    string? Fit,
    string? NextFit,
    long? FitEvents,
    long? FitFailures,
    long Generation,
    long Revision,
    long EffectsVersion,
    long Events,
    long Failures,
    DateTime? Latest,
    DateTime? Watched,
    DateTime? LastReceived,
    DateTime Created
)
{
    public bool IsRetired => Fingerprint.Length == 0;
}

/// <summary>A fleet file that has been in force.</summary>
/// <param name="Rank">Higher for a file that came later.</param>
/// <param name="LastSeen">When a worker last ran under it.</param>
internal sealed record FleetFileRow(string Fingerprint, long Rank, DateTime LastSeen);

/// <param name="Version">Drawn at random by the transaction that last wrote the row.</param>
/// <param name="Fold">Packed by <see cref="Systems.FoldCodec"/>.</param>
internal sealed record SystemRow(
    long Id,
    long Version,
    long OutMask,
    int FleetId,
    Phase Phase,
    string Name,
    byte[] Fold
);

/// <summary>A system that the fleet file in force lists.</summary>
/// <param name="Body">A <see cref="Fleets.Listing"/>, as JSON.</param>
internal sealed record ListingRow(int FleetId, string Name, string Body);

/// <param name="Revision">Null for 0, which then takes no room.</param>
internal sealed record EventRow(
    long SystemId,
    DateTime Time,
    double Age,
    EventType Type,
    short Component,
    bool Retracted,
    double? Revision,
    DateTime? Until
);

/// <summary>An event, or a new version of one, that is stored but not yet folded.</summary>
/// <param name="IsNew">False if it replaces a row of the events.</param>
internal sealed record DeferredEventRow(
    long SystemId,
    DateTime Time,
    double Age,
    EventType Type,
    short Component,
    bool Retracted,
    double? Revision,
    DateTime? Until,
    bool IsNew,
    int FleetId,
    DateTime At
);

/// <summary>An event whose time has not come. Its system may have no row yet.</summary>
internal sealed record PlannedEventRow(
    int FleetId,
    string System,
    DateTime Time,
    double Age,
    EventType Type,
    short Component,
    bool Retracted,
    double? Revision,
    DateTime? Until
);

/// <summary>The highest revision of a record, such as a work order.</summary>
internal sealed record RecordRow(int FleetId, string Name, double Revision, bool Retracted);

/// <summary>An event that the standing version of a record gives.</summary>
internal sealed record ClaimRow(
    int FleetId,
    string Record,
    string System,
    DateTime Time,
    double Age,
    EventType Type,
    short Component,
    DateTime? Until
);

/// <summary>A <see cref="Monitoring.Sources.TagState"/>.</summary>
internal sealed record TagRow(
    long Id,
    int FleetId,
    string System,
    short Component,
    string Name,
    DateTime? Newest,
    EventType? Type,
    DateTime? Bad,
    DateTime? Settled,
    double? Step
);

internal sealed record SampleRow(long TagId, DateTime Time, EventType Type, SampleRoles Roles);

/// <summary>One request of an import, kept so that a later one can tell what it has to take back.</summary>
/// <param name="Body">Compressed with gzip.</param>
internal sealed record ImportRow(long Id, string Name, byte[] Hash, byte[] Body);

/// <param name="State">Just before that instant.</param>
internal sealed record CheckpointRow(long SystemId, DateTime Time, byte[] State);

/// <param name="Through">The last instant whose events it holds.</param>
internal sealed record ProfileRow(long SystemId, DateTime Through, string Body);

/// <param name="Basis">A hash of what in the fleet file the fit depends on.</param>
/// <param name="Body">The model, as JSON; null if there was nothing to fit.</param>
/// <param name="Repairs">How long its outages have lasted, as JSON.</param>
/// <param name="Conditions">What its signals tell, as JSON; null if nothing.</param>
internal sealed record EffectsRow(int FleetId, string Basis, string? Body, string? Repairs, string? Conditions);

/// <summary>See <see cref="Signals.SignalCodec"/>.</summary>
internal sealed record SignalRow(int FleetId, string System, int Block, byte[] Body);

internal sealed record HeartbeatRow(int FleetId, DateTime Time, bool Retracted);

/// <summary>One cell's closed stretches.</summary>
/// <param name="Exposure">The parts of an exact sum, in microseconds for a constant baseline.</param>
internal sealed record TallyRow(
    int FleetId,
    int Component,
    int Level,
    long Failures,
    double[] Exposure,
    double[] NextExposure
);

/// <summary>How many systems are in one state.</summary>
/// <param name="Entered">The sum of the microseconds at which their open stretches began.</param>
internal sealed record StateRow(int FleetId, Phase Phase, long OutMask, long Systems, decimal Entered);

/// <summary>The last judged risk of a system that does not share that of its state.</summary>
internal sealed record RiskRow(int FleetId, long SystemId, double Probability);

/// <summary>Systems waiting to be judged.</summary>
/// <param name="Since">When they began to wait.</param>
/// <param name="At">When they last changed.</param>
/// <param name="Events">How many events came at that time, for a held row.</param>
internal sealed record ChangeRow(
    long Id,
    int FleetId,
    ChangeKind Kind,
    DateTime Since,
    DateTime At,
    int Events,
    long[] SystemIds,
    string?[]? Traces
);

/// <summary>Which thresholds the risk of a state lay between when all its systems were last judged.</summary>
/// <param name="Swept">False until they have all been queued.</param>
internal sealed record RiskBandRow(int FleetId, long OutMask, int Band, bool Swept);

/// <summary>A pending or firing alert.</summary>
/// <param name="SystemId">0 for an alert about the fleet.</param>
/// <param name="Since">When its condition began, in ticks.</param>
/// <param name="MessageId">Its latest message; null while it is pending.</param>
internal sealed record AlertRow(
    int FleetId,
    long SystemId,
    AlertName Name,
    string Component,
    Severity Severity,
    double Since,
    long OutMask,
    DateTime? StartsAt,
    long? MessageId,
    string? Handling,
    DateTime? ShelvedUntil,
    bool Flapping,
    DateTime? EndsAt
);

/// <summary>A change of an alert, as it is published.</summary>
internal sealed record MessageRow(
    long Id,
    int FleetId,
    long SystemId,
    AlertName Name,
    string Component,
    DateTime At,
    bool Resolved,
    string Body,
    string? Trace
);

/// <param name="Skipped">How many superseded messages were taken out of its backlog.</param>
internal sealed record DestinationRow(
    string Name,
    DateTime LastSeen,
    DateTime LastResent,
    string? LastError,
    long Skipped
);

internal sealed record OutboxRow(string Destination, long MessageId);

/// <param name="Hash">Of origin and payload, so that a redelivery is kept once.</param>
/// <param name="Fleet">The fleet that the sender named outside the payload.</param>
internal sealed record RejectedRow(
    long Id,
    DateTime At,
    byte[] Hash,
    string Origin,
    string? Topic,
    string? Fleet,
    string Reason,
    byte[] Payload,
    bool Published,
    string? Arrival
);

/// <summary>A <see cref="Monitoring.Feeds.RejectedSubject"/>.</summary>
/// <param name="Later">From when on an event of its component supersedes it.</param>
internal sealed record RejectedSubjectRow(
    long Id,
    long RejectedId,
    int FleetId,
    string? System,
    string? Record,
    short? Component,
    double? Revision,
    DateTime Later
);

internal sealed record MarkedSystemRow(long SystemId);

/// <summary>How far a partition is stored, and how many of its messages Kafka dropped unread.</summary>
internal sealed record PositionRow(string ConsumerGroup, string Topic, int Partition, long NextOffset, long Dropped);

internal sealed record CounterRow(string Name, long Value);

/// <summary>The tests and findings last worked out from a fleet's events, as JSON.</summary>
internal sealed record AnalysisRow(int FleetId, long Revision, DateTime At, string Release, string Body);

internal sealed record PastEstimatesRow(long Id, int FleetId, long Revision, DateTime At, string Body);
