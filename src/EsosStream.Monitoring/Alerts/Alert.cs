using System.Text.Json;
using System.Text.Json.Serialization;
using EsosStream.Monitoring.Feeds;
using EsosStream.Monitoring.Forecasts;

namespace EsosStream.Monitoring.Alerts;

/// <summary>The numbers are stored.</summary>
public enum AlertName : short
{
    [JsonStringEnumMemberName(nameof(SystemDown))]
    SystemDown = 0,

    [JsonStringEnumMemberName(nameof(RedundancyLost))]
    RedundancyLost = 1,

    [JsonStringEnumMemberName(nameof(SystemAtRisk))]
    SystemAtRisk = 2,

    [JsonStringEnumMemberName(nameof(HazardShift))]
    HazardShift = 3,

    [JsonStringEnumMemberName(nameof(OrderViolated))]
    OrderViolated = 4,

    [JsonStringEnumMemberName(nameof(FeedSilent))]
    FeedSilent = 5,

    [JsonStringEnumMemberName(nameof(WorkOverdue))]
    WorkOverdue = 6,

    [JsonStringEnumMemberName(nameof(WorkClash))]
    WorkClash = 7,

    [JsonStringEnumMemberName(nameof(SiteDown))]
    SiteDown = 8,

    [JsonStringEnumMemberName(nameof(SiteAtRisk))]
    SiteAtRisk = 9,
}

public enum AlertStatus
{
    Firing,
    Resolved,
}

/// <summary>The numbers are stored.</summary>
public enum Severity : short
{
    Warning = 1,
    Critical = 2,
}

public enum HandlingKind
{
    Acknowledged,
    Shelved,
}

/// <summary>Someone's word that an alert is in hand. It ends when the alert does, or rises in severity.</summary>
/// <param name="Kind">Whether the alert was acknowledged or shelved.</param>
/// <param name="By">Who did that.</param>
/// <param name="At">When they did it.</param>
/// <param name="Until">When a shelving runs out.</param>
public sealed record Handling(HandlingKind Kind, string By, string? Note, DateTime At, DateTime? Until);

/// <summary>One change of one alert, as it is published.</summary>
/// <param name="Id">Names this change, and is the same on every redelivery.</param>
/// <param name="Name">Which alert it is.</param>
/// <param name="Status">Whether it is firing or has ended.</param>
/// <param name="Severity">How urgent it is.</param>
/// <param name="Fleet">Null for an alert about a site.</param>
/// <param name="System">Null for an alert about the whole fleet, or about a site.</param>
/// <param name="StartsAt">When the alert began to fire, by the wall clock; the same until it resolves.</param>
/// <param name="Time">When this change happened, by the wall clock.</param>
/// <param name="Summary">What has happened, in a sentence that may be reworded in later releases.</param>
/// <param name="Risk">The risk at the time of the change.</param>
public sealed record Alert(
    string Id,
    [property: JsonPropertyName("alert")] AlertName Name,
    AlertStatus Status,
    Severity Severity,
    string? Fleet,
    string? System,
    DateTime StartsAt,
    DateTime Time,
    string Summary,
    IReadOnlyList<string> Out,
    Risk? Risk
)
{
    /// <summary>The site that it is about. The members that are down or stopped are then what is out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Site { get; init; }

    /// <summary>The sites that need the system which it is about.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Sites { get; init; }

    /// <summary>The component that a <c>HazardShift</c> is about.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Component { get; init; }

    /// <summary>Set when this change moves a firing alert to another severity.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Severity? PreviousSeverity { get; init; }

    /// <summary>Set while someone has acknowledged or shelved it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Handling? Handling { get; init; }

    /// <summary>Set when this change ends or replaces a handling.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Handling? PreviousHandling { get; init; }

    /// <summary>Set while a rejected record marks the system: the route that lists such records.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Rejected { get; init; }

    /// <summary>True while it keeps coming and going, and is held firing until that has stopped.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Flapping { get; init; }

    internal Alert WithFlapping(bool isFlapping) =>
        isFlapping
            ? this with
            {
                Flapping = true,
                Summary = $"{Summary} This keeps coming and going, so the alert stays on until that has stopped.",
            }
            : this;

    /// <summary>What tells it from the others of its name, fleet and system.</summary>
    internal string Key => Site ?? Component ?? "";

    /// <summary>The same message, saying or no longer saying that a rejected record marks its system.</summary>
    public Alert WithMark(bool isMarked)
    {
        const string Sentence = " This may be out of date, because a record about this system was rejected.";
        string plain = Summary.Replace(Sentence, "", StringComparison.Ordinal);
        return this with
        {
            Summary = isMarked ? plain + Sentence : plain,
            Rejected = isMarked ? SystemRejections.LinkOf(Fleet!, System!) : null,
        };
    }

    /// <summary>Whether it differs from an earlier message in nothing that someone who acts on it would go by.</summary>
    public bool Restates(Alert earlier) =>
        (Fleet, System, Name, Key) == (earlier.Fleet, earlier.System, earlier.Name, earlier.Key)
        && (StartsAt, Severity, Handling) == (earlier.StartsAt, earlier.Severity, earlier.Handling)
        && Out.SequenceEqual(earlier.Out);

    public static Alert Parse(string json) => JsonSerializer.Deserialize<Alert>(json, Json.Options)!;
}

/// <summary>An alert on its way out.</summary>
/// <param name="Json">The message as stored, so that every redelivery has the same bytes.</param>
/// <param name="TraceParent">The W3C trace context of the event behind it.</param>
public sealed record OutgoingAlert(Alert Alert, string Json, string? TraceParent)
{
    /// <summary>Its place among all messages.</summary>
    public long Number { get; init; }
}
