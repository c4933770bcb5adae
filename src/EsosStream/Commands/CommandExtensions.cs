using System.CommandLine;

namespace EsosStream.Commands;

internal static class CommandExtensions
{
    /// <summary>Help lists the options in this order.</summary>
    public static void AddOptions(this Command command, params ReadOnlySpan<Option> options)
    {
        foreach (Option option in options)
        {
            command.Add(option);
        }
    }
}
