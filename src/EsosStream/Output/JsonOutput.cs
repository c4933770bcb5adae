using System.Text.Json;
using EsosStream.Monitoring;

namespace EsosStream.Output;

internal static class JsonOutput
{
    private static readonly JsonSerializerOptions Indented = new(Json.Options) { WriteIndented = true };

    /// <summary>One document on standard output: indented for a terminal, on one line for a program.</summary>
    public static void Print(object result)
    {
        using Stream output = Console.OpenStandardOutput();
        JsonSerializer.Serialize(
            output,
            result,
            result.GetType(),
            Console.IsOutputRedirected ? Json.Options : Indented
        );
        output.WriteByte((byte)'\n');
    }
}
