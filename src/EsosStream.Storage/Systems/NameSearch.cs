namespace EsosStream.Storage.Systems;

/// <summary>Finds part of a name in any case and with any separators: "station 347" finds "Station-347".</summary>
internal static class NameSearch
{
    /// <summary>A condition in SQL. Empty text finds every name.</summary>
    public static string Finds(string column, string text) =>
        $"({text} = '' OR strpos({Loosely($"{column} COLLATE \"default\"")}, {Loosely(text)}) > 0)";

    private static string Loosely(string text) => $"translate(lower({text}), ' _./-', '')";
}
