namespace EsosStream.Api;

/// <summary>What the names mean that many routes and records share, for the OpenAPI document.</summary>
internal static class CommonDescriptions
{
    private const string Length = "a length of time such as 48h, or a number of time units";
    private const string Bounds = "The 95% bounds.";

    /// <summary>By name, or for one route alone by its name, a dot and the parameter's.</summary>
    private static readonly Dictionary<string, string> Parameters = new()
    {
        ["fleet"] = "A fleet's name.",
        ["site"] = "A site's name. In a list, it keeps only what concerns that site or its members.",
        ["system"] = "A system's name.",
        ["search"] = "Part of a system's name, in any case and with any separators.",
        ["listAlerts.search"] = "Part of a system's or a fleet's name, in any case and with any separators.",
        ["order"] = "With attention, the unhandled come first. They are then by severity, and by when they began.",
        ["severity"] = "It keeps only the alerts that are warning, or critical.",
        ["handled"] = "With true it keeps only those that are acknowledged or shelved, and with false only the others.",
        ["state"] = "It keeps only the systems that are healthy, degraded, down, stopped or unknown.",
        ["import"] = "The name under which what is sent is kept, so that a later import can replace it.",
        ["out"] = "A component to take out. Repeatable.",
        ["in"] = "A component to put back, as old as it was. Repeatable.",
        ["horizon"] = $"How far to look ahead: {Length}. By default it is the fleet's horizon.",
        ["period"] = $"How far to look ahead: {Length}. By default it is 90 days.",
        ["getSignals.period"] = $"How far to look back: {Length}. By default it is 30 horizons.",
        ["getSignals.to"] = "When the period ends, with its offset. By default it is the fleet's as-of time.",
        ["from"] = "When the period begins, such as 2026-03-01.",
        ["to"] = "When it ends, which is not part of it: 2026-04-01 for March.",
        ["getReport.limit"] = "It keeps only so many of the least available systems.",
        ["points"] = "The most points that each series has: 500 unless given, and at most 5000.",
        ["by"] = "Who is acting. The action is kept under this name, unless the caller has signed in.",
        ["If-Match"] = "The job's ETag as it was read. If the job has changed since, the answer is 412.",
        ["note"] = "The reason for the action.",
        ["file"] = "The file's name, without a folder.",
        ["sheet"] = "The workbook's sheet to read.",
        ["timeFormat"] = "It is day-first, month-first, or anything else that a fleet's input.timeFormat takes.",
        ["replace"] = "The id of an earlier upload that this one replaces.",
        ["upload"] = "The id of an upload.",
        ["id"] = "The id of a job.",
        ["version"] = "The event's version, from its system's timeline.",
        ["preview"] = "With true, it says what would happen and stores nothing.",
        ["history"] = "With true, it adds an estimate for each order in which components went out.",
        ["listAlerts.history"] = "With true, it lists every change of an alert, newest first.",
        ["limit"] = $"How many items to give: {Paging.Usual} unless given, and at most {Paging.Most}.",
        ["cursor"] = "The `next` of the answer before.",
    };

    /// <summary>For a field that has no comment of its own. ASP.NET's problem documents have none at all.</summary>
    private static readonly Dictionary<string, string> Fields = new()
    {
        ["fleet"] = "The fleet's name.",
        ["system"] = "The system's name.",
        ["site"] = "The site's name.",
        ["component"] = "The component's name.",
        ["tag"] = "The component's asset tag.",
        ["state"] = "Its state. Degraded is up with something out, and unknown means that its feed does not tell.",
        ["out"] = "The components that are out.",
        ["level"] = "One more than the number of components that are out.",
        ["failsAt"] = "How many components out take a system down.",
        ["duty"] = "How many components run at once. Null where all do.",
        ["consequence"] = "How much it matters that it is down.",
        ["orderRestricted"] = "Whether hazards are assumed to rise as components go out.",
        ["timeUnit"] = "The unit of its rates and lengths of time.",
        ["asOf"] = "The time up to which the figures hold.",
        ["lower"] = Bounds,
        ["upper"] = Bounds,
        ["failures"] = "How many failures were counted.",
        ["exposure"] = "The baseline hazard that was gathered. By default, that is the running time.",
        ["unrestricted"] = "Failures over exposure.",
        ["restricted"] = "The same, after pooling the levels whose rates fall.",
        ["explains"] = "How many times this effect alone inflates the raw load-sharing ratio.",
        ["by"] = "Who is acting.",
        ["note"] = "The reason that was given.",
        ["ProblemDetails.type"] = "A link to the meaning of the status.",
        ["ProblemDetails.title"] = "The status in words.",
        ["ProblemDetails.status"] = "The HTTP status.",
        ["ProblemDetails.detail"] = "What went wrong.",
        ["ProblemDetails.instance"] = "It is not used.",
    };

    public static string? OfParameter(string route, string name) => Find(Parameters, route, name);

    public static string? OfField(string record, string name) => Find(Fields, record, name);

    private static string? Find(Dictionary<string, string> descriptions, string owner, string name) =>
        descriptions.GetValueOrDefault($"{owner}.{name}") ?? descriptions.GetValueOrDefault(name);
}
