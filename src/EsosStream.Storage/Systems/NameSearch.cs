namespace EsosStream.Storage.Systems;

/// <summary>Finds part of a name in any case and with any separators: "station 347" finds "Station-347".</summary>
internal static class NameSearch
{
    /// <summary>A condition in SQL. Empty text finds every name, and one of separators alone is taken as it is.</summary>
    public static string Finds(string column, string text)
    {
        string name = $"{column} COLLATE \"default\"";
        return $"({text} = '' OR CASE WHEN {Loosely(text)} = '' THEN strpos({name}, {text}) "
            + $"ELSE strpos({Loosely(name)}, {Loosely(text)}) END > 0)";
    }

    private static string Loosely(string text) => $"translate(lower({text}), ' _./-', '')";
}
