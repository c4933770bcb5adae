namespace EsosStream.Commands;

internal static class Secrets
{
    /// <summary>
    /// The command line with its stray values hidden. A usage error repeats them, and after a misspelt option,
    /// or a space in a connection string without quotes, one may be a password.
    /// </summary>
    public static string[] HideStray(string[] args, IReadOnlyList<string> stray)
    {
        int commands = args.TakeWhile(argument => !argument.StartsWith('-')).Count();
        return [.. args[..commands], .. args[commands..].Select(given => stray.Contains(given) ? Hide(given) : given)];
    }

    private static string Hide(string argument) =>
        argument is ['-', '-', ..] or ['-', _] ? argument.Split('=', ':')[0] : "***";
}
