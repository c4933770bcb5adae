using System.Runtime.Versioning;

namespace EsosStream.Embedded;

/// <summary>Makes and removes the directories that the server works in.</summary>
internal static class Directories
{
    /// <param name="account">Null to keep it for the present user.</param>
    [UnsupportedOSPlatform("windows")]
    public static async Task CreatePrivateAsync(
        string directory,
        ServerAccount? account,
        CancellationToken cancellation
    )
    {
        Directory.CreateDirectory(directory, DataDirectory.OwnerOnly).UnixFileMode = DataDirectory.OwnerOnly;
        if (account is not null)
        {
            await account.GiveAsync(directory, cancellation);
        }
    }

    public static void Remove(string directory)
    {
        try
        {
            Directory.Delete(directory, recursive: true);
        }
        catch (IOException)
        {
            // An interrupted initdb is still tidying it away itself.
        }
    }
}
