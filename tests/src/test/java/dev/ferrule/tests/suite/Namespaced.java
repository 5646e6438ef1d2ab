package dev.ferrule.tests.suite;

import dev.ferrule.testing.Needs;
import java.lang.reflect.Method;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;

/**
 * Runs a class's tests in a JVM inside fresh user, mount, PID, UTS, IPC and network namespaces, as
 * their root and with a tmpfs as its temporary folder. Results and output come back as if the tests
 * had run here. A crash fails its test, and the next gets a new JVM. Only the class's constructors
 * and argument sources also run outside.
 */
final class Namespaced implements InvocationInterceptor {
    @Override
    public void interceptTestMethod(
            Invocation<Void> test,
            ReflectiveInvocationContext<Method> method,
            ExtensionContext context)
            throws Throwable {
        if (Inside.isClaimed()) {
            Inside.prove();
            test.proceed();
            return;
        }
        test.skip();
        Needs.userNamespaces();
        ExtensionContext owner = context;
        while (owner.getTestMethod().isPresent()) {
            owner = owner.getParent().orElseThrow();
        }
        Inside.Result result =
                owner.getStore(ExtensionContext.Namespace.create(Namespaced.class))
                        .computeIfAbsent(InnerJvm.class, _ -> new InnerJvm(), InnerJvm.class)
                        .run(context.getUniqueId());
        if (result.thrown() != null) {
            throw result.thrown();
        }
    }

    @Override
    public void interceptTestTemplateMethod(
            Invocation<Void> test,
            ReflectiveInvocationContext<Method> method,
            ExtensionContext context)
            throws Throwable {
        interceptTestMethod(test, method, context);
    }

    @Override
    public <T> T interceptTestFactoryMethod(
            Invocation<T> factory,
            ReflectiveInvocationContext<Method> method,
            ExtensionContext context) {
        throw new UnsupportedOperationException(
                "a factory would run outside: use a parameterized test");
    }

    @Override
    public void interceptBeforeAllMethod(
            Invocation<Void> invocation,
            ReflectiveInvocationContext<Method> method,
            ExtensionContext context)
            throws Throwable {
        onlyInside(invocation);
    }

    @Override
    public void interceptBeforeEachMethod(
            Invocation<Void> invocation,
            ReflectiveInvocationContext<Method> method,
            ExtensionContext context)
            throws Throwable {
        onlyInside(invocation);
    }

    @Override
    public void interceptAfterEachMethod(
            Invocation<Void> invocation,
            ReflectiveInvocationContext<Method> method,
            ExtensionContext context)
            throws Throwable {
        onlyInside(invocation);
    }

    @Override
    public void interceptAfterAllMethod(
            Invocation<Void> invocation,
            ReflectiveInvocationContext<Method> method,
            ExtensionContext context)
            throws Throwable {
        onlyInside(invocation);
    }

    private static void onlyInside(Invocation<Void> invocation) throws Throwable {
        if (Inside.isClaimed()) {
            Inside.prove();
            invocation.proceed();
        } else {
            invocation.skip();
        }
    }
}
