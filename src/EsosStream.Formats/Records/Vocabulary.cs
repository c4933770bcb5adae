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

    private static readonly string[] LengthWords = Set("duration downtime ttr dauer ausfallzeit");

    // The first that fits is taken: "unplanned maintenance" is a failure, and "fault cleared" is none.
    private static readonly (string Type, string[] Words)[] Codes =
    [
        ("replaced", Set("replace replaced replacement renewed exchanged swap swapped tausch getauscht")),
        (
            "repaired",
            Set(
                "repaired restored cleared clear fixed recovered recovery ok normal up run running "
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

    public static bool NamesType(string name) => Words(name) is [.., var last] && TypeWords.Contains(last);

    public static bool NamesEnd(string name) => HasAny(name, EndWords);

    public static bool NamesLength(string name) => HasAny(name, LengthWords);

    public static bool HasAny(string name, string[] words) => Words(name).Any(words.Contains);

    /// <summary>What a code of a few words probably stands for, or null.</summary>
    public static string? LikelyType(string code) =>
        Words(code) is { Length: <= 3 } words && !words.Contains("not")
            ? Array.Find(Codes, meaning => words.Any(meaning.Words.Contains)).Type
            : null;

    public static string[] Set(string words) => words.Split(' ');

    /// <summary>In lower case, whether they are joined by marks or by capitals.</summary>
    public static string[] Words(string name) =>
        name.Length > Limits.NameLength ? [] : [.. Word().Matches(name).Select(word => word.Value.ToLowerInvariant())];

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+")]
    private static partial Regex Word();
}
