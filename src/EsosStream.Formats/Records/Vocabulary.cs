using System.Text.RegularExpressions;

namespace EsosStream.Formats.Records;

/// <summary>
/// What the names and codes in exports usually mean. It serves warnings and <c>esos init</c>, and never reads a record.
/// </summary>
internal static partial class Vocabulary
{
    private static readonly string[] TypeWords = Set(
        "type event eventtype status state action activity kind code category reason censored "
            + "censoring ereignis art typ grund"
    );

    private static readonly string[] EndWords = Set(
        "end ends ended endtime enddate until to finish finished restored restart restarted "
            + "returned return back closed "
            + "cleared resolved repaired fixed completed ende bis"
    );

    private static readonly string[] LengthWords = Set("duration lasted downtime ttr dauer ausfallzeit");

    private static readonly string[] CodeWords = Set(
        "error fault failure alarm cause mode class priority severity shift crew"
    );

    private static readonly string[] WarningWords = Set("warning warn alarm alm alert error errors err");

    private static readonly string[] ClearingWords = Set(
        "end ends ended over off gone reset rtn inactive closed resolved done finished complete completed ende"
    );

    // "No fault" and "fault acknowledged" are no failures, but nothing tells what they are.
    private static readonly string[] DenyingWords = Set("no not non false test ack acked acknowledged kein keine");

    private static readonly string[] MeasurementWords = Set(
        "amps current volt voltage power kw load speed rpm rotate flow level pressure temp temperature vib vibration"
    );

    // The first that fits is taken: "unplanned maintenance" is a failure, and "fault cleared" is none.
    private static readonly (string Type, string[] Words)[] Codes =
    [
        ("replaced", Set("replace replaced replacement renewed exchanged swap swapped tausch getauscht")),
        (
            "repaired",
            Set(
                "repaired restored cleared clear fixed available recovered recovery ok normal up run running "
                    + "healthy behoben repariert"
            )
        ),
        (
            "failed",
            Set(
                "fail failed failure fault faulted faulty trip tripped breakdown broken down forced "
                    + "unplanned unscheduled corrective alarm error ausfall störung"
            )
        ),
        ("removed", Set("removed planned scheduled maintenance preventive inspection overhaul pm wartung revision")),
        ("started", Set("started commissioned installed boot")),
        (EventTypes.Ignore, Set("info information warning warn heartbeat hinweis")),
    ];

    private static readonly (string Name, double Seconds, string[] Words)[] Units =
    [
        ("milliseconds", 0.001, Set("ms msec millis milliseconds")),
        ("seconds", 1, Set("s sec secs second seconds sek sekunden")),
        ("minutes", 60, Set("min mins minute minutes minuten")),
        ("hours", 3600, Set("h hr hrs hour hours std stunden")),
        ("days", 86_400, Set("d day days tage")),
        ("weeks", 604_800, Set("wk wks week weeks wochen")),
        ("years", 31_557_600, Set("yr yrs year years jahre")),
    ];

    private static readonly string[] RetiredWords = Set(
        "retired decommissioned decommissioning disposed disposal scrapped demolished dismantled abandoned "
            + "sold inactive obsolete mothballed stillgelegt verschrottet"
    );

    /// <summary>The unit of time that a column's name gives, if it gives one.</summary>
    public static (string Name, double Seconds)? UnitIn(string name) =>
        Array.FindAll(Units, unit => HasAny(name, unit.Words)) is [var only] ? (only.Name, only.Seconds) : null;

    public static bool SaysRetired(string text) => HasAny(text, RetiredWords);

    public static bool NamesType(string name) => Words(name) is [.., var last] && TypeWords.Contains(last);

    public static bool NamesCode(string name) => NamesType(name) || HasAny(name, CodeWords);

    /// <summary>Whether it speaks of trouble short of a failure.</summary>
    public static bool NamesWarning(string name) =>
        Words(name) is var words
        && words.Any(WarningWords.Contains)
        && LikelyType(string.Join(' ', words.Except(WarningWords))) is null
        && !words.Any(ClearingWords.Contains);

    public static bool NamesMeasurement(string name) => HasAny(name, MeasurementWords);

    /// <summary>Whether it could say what a tag tells.</summary>
    public static bool NamesSignal(string name) =>
        LikelyType(name) is "failed" or "repaired"
        || NamesWarning(name)
        || NamesMeasurement(name)
        || HasAny(name, ["state", "status", "word"]);

    public static bool NamesEnd(string name) => HasAny(name, EndWords);

    public static bool NamesLength(string name) => HasAny(name, LengthWords);

    public static bool HasAny(string name, string[] words) => Words(name).Any(words.Contains);

    /// <summary>What a code of a few words probably stands for, or null.</summary>
    public static string? LikelyType(string code)
    {
        string[] words = Words(code);
        if (words.Length > 3 || words.Any(DenyingWords.Contains))
        {
            return null;
        }

        string? type = Array.Find(Codes, meaning => words.Any(meaning.Words.Contains)).Type;
        bool hasEnded = words.Any(ClearingWords.Contains);
        return type switch
        {
            "failed" or "removed" when hasEnded => "repaired",
            "repaired" when words.Contains("shut") || (hasEnded && words.Any(word => word is "run" or "running")) =>
                null,
            _ => type,
        };
    }

    public static string[] Set(string words) => words.Split(' ');

    /// <summary>In lower case, whether they are joined by marks or by capitals.</summary>
    public static string[] Words(string name) =>
        name.Length > Limits.NameLength ? [] : [.. Word().Matches(name).Select(word => word.Value.ToLowerInvariant())];

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+")]
    private static partial Regex Word();
}
