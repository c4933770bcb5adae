namespace EsosStream.Formats.Fleets;

/// <summary>Finds what looks like a space and is none to YAML. The parser notices those a line early or late.</summary>
internal static class InvisibleSpaces
{
    /// <summary>The first in these lines, or in the ones beside them.</summary>
    public static (long Line, string Cause)? Near(string text, long first, long last)
    {
        foreach ((int index, string line) in text.Split('\n').Index())
        {
            if (index + 2 >= first && index <= last && CauseIn(line) is { } cause)
            {
                return (index + 1, cause);
            }
        }

        return null;
    }

    private static string? CauseIn(string line)
    {
        ReadOnlySpan<char> content = line.AsSpan().TrimStart();
        ReadOnlySpan<char> indent = line.AsSpan(..^content.Length);
        if (content is [] or ['#', ..])
        {
            return null;
        }

        if (indent.Contains('\t'))
        {
            return "the line is indented with a tab; YAML needs spaces";
        }

        return
            indent.Contains('\u00a0')
            || content.StartsWith("-\u00a0")
            || line.Contains(":\u00a0", StringComparison.Ordinal)
            ? "the line has a no-break space, as text copied from a page does; type a plain space in its place"
            : null;
    }
}
