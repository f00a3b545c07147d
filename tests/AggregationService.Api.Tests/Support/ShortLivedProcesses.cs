using System.Runtime.CompilerServices;

namespace AggregationService.Api.Tests.Support;

/// <summary>Tunes the runtime of the processes that the tests start, which are many, brief and share few cores.</summary>
internal static class ShortLivedProcesses
{
    [ModuleInitializer]
    internal static void Tune()
    {
        // In hexadecimal. Only methods that are really hot repay being compiled again.
        Environment.SetEnvironmentVariable("DOTNET_TC_CallCountThreshold", "1000");
        Environment.SetEnvironmentVariable("DOTNET_ThreadPool_UnfairSemaphoreSpinLimit", "0");
    }
}
